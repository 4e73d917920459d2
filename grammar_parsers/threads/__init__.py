"""Reply structure: the estimator, its grammars and the baselines."""
