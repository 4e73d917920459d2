"""A tuned encoder's part in finding a document's units and its tree."""
