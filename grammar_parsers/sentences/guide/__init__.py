"""A network that scores spans, and so prunes and weighs the derivations of a latent PCFG."""
