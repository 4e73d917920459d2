"""Tables of posts, and ConvoKit corpora."""
