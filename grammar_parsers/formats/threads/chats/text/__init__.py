"""Chats as plain text, whose layout is inferred from their lines."""
