"""`python -m grammar_parsers.convert` is `grammar-parsers convert`."""

from grammar_parsers.cli.convert import convert

if __name__ == "__main__":
    convert()
