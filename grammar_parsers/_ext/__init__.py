"""The compiled kernels. Their source is in ext/, and they trust their arguments."""
