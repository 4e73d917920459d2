"""Chat logs, as services export them."""
