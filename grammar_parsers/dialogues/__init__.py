"""Discourse parsing of dialogues."""
