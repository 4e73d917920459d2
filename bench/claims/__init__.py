"""One module for each paper, whose `main` measures its claims."""
