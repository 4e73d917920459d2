"""The head-driven parser of Baldridge and Lascarides 2005: `--formalism collins`."""
