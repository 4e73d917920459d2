"""Formats that hold documents and their RST trees, and the files of the rule-based parser."""
