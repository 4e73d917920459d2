"""The local models of Afantenos et al. 2015: `--formalism mst --preset paper`."""
