"""Tokens, sentence ends, tags, mentions and quotations, for every task."""
