"""The formats of graph tools, which hold every kind."""
