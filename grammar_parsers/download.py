"""`python -m grammar_parsers.download` is `grammar-parsers download`."""

from grammar_parsers.cli.download import download

if __name__ == "__main__":
    download()
