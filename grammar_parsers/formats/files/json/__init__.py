"""JSON, streamed and of any depth."""
