"""Features of texts and of pairs of texts."""
