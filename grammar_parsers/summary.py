"""`python -m grammar_parsers.summary` is `grammar-parsers summary`."""

from grammar_parsers.cli.summary import summary

if __name__ == "__main__":
    summary()
