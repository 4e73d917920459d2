"""Read, choose a model, parse, and write or score: the work of the commands and of Python."""
