"""The default model for threads and chat logs: the content-anchored grammar."""
