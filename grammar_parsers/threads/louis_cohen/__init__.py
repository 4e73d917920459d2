"""The latent-topic grammars of Louis and Cohen 2015: `--preset paper` for threads."""
