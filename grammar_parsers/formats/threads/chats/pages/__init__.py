"""The exports of chat services that are web pages."""
