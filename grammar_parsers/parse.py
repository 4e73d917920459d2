"""`python -m grammar_parsers.parse` is `grammar-parsers parse`."""

from grammar_parsers.cli.parse import parse

if __name__ == "__main__":
    parse()
