"""Finds the sentences, syntax and discourse units of a document, for any of its parsers."""
