"""Cuts conversations and documents along their trees, into passages of a bounded size."""
