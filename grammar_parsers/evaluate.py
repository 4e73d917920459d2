"""`python -m grammar_parsers.evaluate` is `grammar-parsers evaluate`."""

from grammar_parsers.cli.evaluate import evaluate

if __name__ == "__main__":
    evaluate()
