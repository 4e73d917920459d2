"""Each kind of structure, drawn for a terminal."""
