"""Formats that hold threads and chat logs."""
