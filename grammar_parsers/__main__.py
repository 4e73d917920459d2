"""`python -m grammar_parsers` is `grammar-parsers`."""

from grammar_parsers.cli.main import main

if __name__ == "__main__":
    main()
