"""XML, streamed and safely escaped."""
