"""The CRF parser of Feng and Hirst 2014: `--preset paper` for documents."""
