"""Parsing in several processes, or on a Dask cluster."""
