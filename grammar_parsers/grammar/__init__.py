"""Grammars: read-off, binarisation, latent labels and decoders."""
