"""`python -m grammar_parsers.sample` is `grammar-parsers sample`."""

from grammar_parsers.cli.sample import sample

if __name__ == "__main__":
    sample()
