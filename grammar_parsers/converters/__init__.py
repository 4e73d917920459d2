"""Conversions between task structures and trees."""
