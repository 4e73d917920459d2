"""Formats that hold dialogues."""
