"""Makes the figures of the manual's page "The papers"."""

import argparse
from importlib import import_module

from threadpoolctl import threadpool_limits

PAPERS = ("louis_cohen", "afantenos", "baldridge_lascarides", "feng_hirst", "lobin")

if __name__ == "__main__":
    arguments = argparse.ArgumentParser(description=__doc__)
    arguments.add_argument("--only", choices=PAPERS, help="measure one paper")
    only = arguments.parse_args().only
    with threadpool_limits(1):
        for paper in [only] if only else PAPERS:
            print(f"## {paper}\n", flush=True)
            import_module(f"claims.{paper}").main()
