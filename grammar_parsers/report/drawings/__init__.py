"""Each kind of structure, drawn as SVG."""
