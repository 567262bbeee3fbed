"""A user's file is imported by its path, or refused with the line and the cause."""

import random
import sys

import pytest

from coxcert.checks.user_files import load_module
from coxcert.cohorts.support.errors import InputError


@pytest.fixture(autouse=True)
def own_import_state(monkeypatch):
    monkeypatch.setattr(sys, "path", list(sys.path))
    monkeypatch.setattr(sys, "dont_write_bytecode", False)


def test_siblings_and_dataclasses_work_and_nothing_is_left_behind(tmp_path):
    (tmp_path / "sibling_of_a_user_file.py").write_text("SIZE = 3\n")
    (tmp_path / "random.py").write_text(
        "from __future__ import annotations\n"
        "from dataclasses import dataclass\n"
        "from sibling_of_a_user_file import SIZE\n"
        "@dataclass\nclass Box:\n    size: int = SIZE\n"
        "if __name__ == '__main__':\n    raise SystemExit\n"
    )
    assert load_module(tmp_path / "random.py").Box().size == 3
    assert sys.modules["random"] is random
    assert sorted(path.name for path in tmp_path.iterdir()) == ["random.py", "sibling_of_a_user_file.py"]


@pytest.mark.parametrize(
    ("source", "complaint"),
    [
        (None, r"Cannot read .*mine\.py: No such file"),
        (b"x = 1\ndef f(:\n", r"mine\.py, line 2: this is not valid Python"),
        (b"\xff\xfe\x00", r"mine\.py.*: this is not valid Python"),
        (b"def f():\n    return 1 / 0\n\nf()\n", r"mine\.py, line 2: importing it raised ZeroDivisionError: division"),
        (b"\nimport no_such_module\n", r"mine\.py, line 2: importing it raised ModuleNotFoundError"),
        (b"import sys\nsys.exit(0)\n", r"mine\.py, line 2: it calls sys\.exit"),
    ],
)
def test_a_bad_file_is_named_with_its_line_and_cause(tmp_path, source, complaint):
    if source is not None:
        (tmp_path / "mine.py").write_bytes(source)
    with pytest.raises(InputError, match=complaint):
        load_module(tmp_path / "mine.py")
