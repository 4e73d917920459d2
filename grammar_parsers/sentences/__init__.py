"""Constituency parsing of sentences: the estimator, its lexicon and given grammars."""
