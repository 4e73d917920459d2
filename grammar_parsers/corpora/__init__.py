"""Gets the public corpora from their own repositories."""
