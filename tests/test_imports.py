import ast
from graphlib import TopologicalSorter
from pathlib import Path

import grammar_parsers as gp

ROOT = Path(gp.__file__).parent.parent


def test_no_module_imports_itself_by_way_of_others():
    """Imports inside functions count too. A notebook's drawing is found by name, when it is due."""
    paths = ROOT.glob("grammar_parsers/**/*.py")
    modules = {".".join(p.relative_to(ROOT).with_suffix("").parts): p for p in paths}
    modules = {name.removesuffix(".__init__"): path for name, path in modules.items()}
    imports = {
        name: {
            inner if (inner := f"{node.module}.{alias.name}") in modules else node.module
            for node in ast.walk(ast.parse(path.read_text("utf-8")))
            if isinstance(node, ast.ImportFrom) and node.module.startswith("grammar_parsers")
            for alias in node.names
        }
        for name, path in modules.items()
    }
    assert set(TopologicalSorter(imports).static_order()) >= modules.keys()
