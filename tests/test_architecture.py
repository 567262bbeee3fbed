"""Imports run one way."""

import ast
import sys
from pathlib import Path

import pytest

ROOT = Path(__file__).parent.parent
MAY_IMPORT = {
    "cohorts": set(),
    "solver": set(),
    "theory": set(),
    "checks": {"cohorts", "solver", "theory"},
    "reports": {"cohorts", "solver", "theory", "checks"},
}


def imports(folder):
    """The sibling folders and the outside packages that a folder's source imports."""
    siblings, outside = set(), set()
    for path in (ROOT / folder).rglob("*.py"):
        if path.name.startswith("test_"):
            continue
        depth = len(path.relative_to(ROOT).parts)
        for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
            if isinstance(node, ast.Import):
                outside |= {alias.name.split(".")[0] for alias in node.names}
            elif isinstance(node, ast.ImportFrom) and node.level == 0:
                outside.add(node.module.split(".")[0])
            elif isinstance(node, ast.ImportFrom) and node.level >= depth:
                siblings |= {node.module.split(".")[0]} if node.module else {alias.name for alias in node.names}
    return siblings - {"__version__"}, outside - sys.stdlib_module_names


@pytest.mark.parametrize("folder", MAY_IMPORT)
def test_a_folder_imports_only_what_lies_below(folder):
    siblings, outside = imports(folder)
    assert siblings == MAY_IMPORT[folder]
    assert not outside & {"coxcert", *MAY_IMPORT}


def test_the_solver_is_numpy_and_scipy():
    assert imports("solver")[1] == {"numpy", "scipy"}
