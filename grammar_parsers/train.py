"""`python -m grammar_parsers.train` is `grammar-parsers train`."""

from grammar_parsers.cli.train import train

if __name__ == "__main__":
    train()
