"""The exports of forums."""
