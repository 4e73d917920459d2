"""The package's version, where the model file can reach it."""

VERSION = "0.1.0"
