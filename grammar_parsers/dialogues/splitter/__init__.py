"""The learned splitter of turns into units."""
