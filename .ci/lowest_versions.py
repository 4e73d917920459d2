"""Prints the lowest version that pyproject.toml allows of each package that the tests use."""

from pathlib import Path

import tomllib

project = tomllib.loads(Path("pyproject.toml").read_text("utf-8"))["project"]
extras = project["optional-dependencies"]
for requirement in (*project["dependencies"], *extras["test"], *extras["embeddings"]):
    print(requirement.replace(">=", "=="))
