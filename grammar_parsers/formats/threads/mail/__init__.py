"""Mailboxes, and the threads that their mails form."""
