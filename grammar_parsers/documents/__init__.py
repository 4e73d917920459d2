"""RST parsing of documents."""
