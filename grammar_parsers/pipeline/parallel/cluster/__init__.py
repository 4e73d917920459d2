"""Parsing on a Dask cluster, into a folder of shards. Importing it needs the `dask` extra."""

from importlib.util import find_spec

from grammar_parsers.structures.errors import InputError

if not (find_spec("distributed") and find_spec("fsspec")):
    raise InputError('--scheduler needs Dask. Install it: pip install ".[dask]"')
