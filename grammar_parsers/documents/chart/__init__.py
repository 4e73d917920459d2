"""The default RST parser: a chart over the splits of spans, `--formalism chart`."""
