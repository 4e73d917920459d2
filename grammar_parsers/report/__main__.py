"""`python -m grammar_parsers.report` is `grammar-parsers report`."""

from importlib import import_module

if __name__ == "__main__":
    # By name, as the commands are a layer above this package.
    import_module("grammar_parsers.cli.report").report()
