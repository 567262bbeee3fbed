"""Import a user's Python file by its path."""

import re
import signal
import sys
import traceback
from collections.abc import Iterator
from contextlib import contextmanager
from importlib.util import decode_source
from pathlib import Path
from types import ModuleType

from ..cohorts.support.errors import InputError


@contextmanager
def without_bytecode() -> Iterator[None]:
    """What is imported meanwhile leaves no __pycache__ in the user's folder."""
    before, sys.dont_write_bytecode = sys.dont_write_bytecode, True
    try:
        yield
    finally:
        sys.dont_write_bytecode = before


def is_termination(error: BaseException) -> bool:
    """That is how the command ends when it is told to, so it is no fault of the user's code."""
    return isinstance(error, SystemExit) and error.code == 128 + signal.SIGTERM


def load_module(path: Path) -> ModuleType:
    """Run the file as a module that is not `__main__`.

    Its folder goes first on `sys.path`, as for a script, and stays there: its functions may import a sibling later.
    """
    try:
        source = path.read_bytes()
    except (OSError, ValueError) as error:
        raise InputError(f"Cannot read {path}: {getattr(error, 'strerror', None) or error}.") from None
    file = path.resolve()
    try:
        code = compile(decode_source(source), str(file), "exec", dont_inherit=True)
    except (SyntaxError, ValueError, RecursionError) as error:
        line = f", line {error.lineno}" if isinstance(error, SyntaxError) and error.lineno else ""
        raise InputError(f"{path}{line}: this is not valid Python: {getattr(error, 'msg', error)}.") from None

    # The prefix keeps a file called random.py from replacing that module. Dataclasses look theirs up by name.
    module = ModuleType("coxcert_user_" + re.sub(r"\W", "_", file.stem))
    module.__file__ = str(file)
    sys.modules[module.__name__] = module
    if str(file.parent) not in sys.path:
        sys.path.insert(0, str(file.parent))
    try:
        with without_bytecode():
            exec(code, vars(module))
    except (Exception, SystemExit) as error:
        if is_termination(error):
            raise
        sys.modules.pop(module.__name__, None)
        raise InputError(_complaint(path, file, error)) from None
    return module


def _complaint(path: Path, file: Path, error: BaseException) -> str:
    lines = [frame.lineno for frame in traceback.extract_tb(error.__traceback__) if frame.filename == str(file)]
    place = f"{path}, line {lines[-1]}" if lines else str(path)
    if isinstance(error, SystemExit):
        return f'{place}: it calls sys.exit as it is imported. Put that under `if __name__ == "__main__":`.'
    return f"{place}: importing it raised {type(error).__name__}" + (f": {error}" if str(error) else ".")
