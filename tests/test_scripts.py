import ast
from pathlib import Path

import pytest

ROOT = Path(__file__).parent.parent


@pytest.mark.parametrize(
    "script", sorted([*ROOT.glob("bench/**/*.py"), *ROOT.glob("fuzz/*.py")]), ids=lambda s: s.name
)
def test_what_a_script_imports_from_the_package_is_there(script):
    """The scripts are too slow to run here, and some need a peer that may be absent."""
    missing = [
        f"{node.module}.{alias.name}"
        for node in ast.walk(ast.parse(script.read_text("utf-8")))
        if isinstance(node, ast.ImportFrom) and node.module.startswith("grammar_parsers")
        for alias in node.names
        if not hasattr(__import__(node.module, fromlist=[alias.name]), alias.name)
    ]
    assert missing == []
