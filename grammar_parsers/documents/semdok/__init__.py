"""The rule-based RST parser of Lobin et al.: `--formalism rules`."""
