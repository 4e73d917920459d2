"""The default dependency model for dialogues: networks that score each link."""
