"""A function in a child process, where an exit, a crash or a hang cannot take the check with it."""

import ctypes
import multiprocessing
import os
import signal
import sys
import time
from collections.abc import Callable
from contextlib import suppress
from dataclasses import replace
from multiprocessing.connection import Connection
from multiprocessing.process import BaseProcess
from typing import Any, NamedTuple, Self

from ...cohorts.support.errors import InputError
from .arguments import Passing
from .callee import Local, Reader, Trial, describe
from .cases import Case

IMPORT_SECONDS = 60
# The child first tries to stop a call itself, which saves importing the file again.
GRACE_SECONDS = 0.25
POLL_SECONDS, FAREWELL_SECONDS = 0.05, 1.0

# Forking is quick, and safe on Linux, since this process never runs the user's code.
_CONTEXT: Any = multiprocessing.get_context("fork" if sys.platform == "linux" else "spawn")


class _Ended(NamedTuple):
    how: str


class Isolated:
    """`load` gives the function, or raises InputError. It runs in the child, and again after each child's death."""

    passing: Passing

    def __init__(self, load: Callable[[], Any], source: str) -> None:
        self._load, self._source = load, source
        self._processes: list[BaseProcess] = []

    def __enter__(self) -> Self:
        return self

    def __exit__(self, error: object, *_: object) -> None:
        try:
            if error is None and self._processes:
                self._send(None)
                self._processes[0].join(FAREWELL_SECONDS)
        finally:
            self._stop()

    def open(self, name: str, arguments: list[str], read: Reader) -> Self:
        self._binding = name, arguments, read
        reply = self._start(IMPORT_SECONDS)
        if reply is None:
            raise InputError(f"Importing {self._source} did not end within {IMPORT_SECONDS} seconds.")
        if isinstance(reply, _Ended):
            raise InputError(f"{self._source}: importing it ended the interpreter {reply.how}.")
        if isinstance(reply, str):
            raise InputError(reply)
        self.passing = reply
        return self

    def is_ready(self, seconds: float) -> bool:
        if not self._processes and not isinstance(self._start(seconds), Passing):
            self._stop()
        return bool(self._processes)

    def call(self, case: Case, seconds: float, measured: bool) -> Trial:
        # A copy leaves the case's caches behind.
        self._send((replace(case), seconds, measured))
        reply = self._receive(seconds + GRACE_SECONDS)
        if isinstance(reply, Trial):
            return replace(reply, case=case)
        self._stop()
        return Trial(case, waited=seconds, killed=True) if reply is None else Trial(case, ended=reply.how)

    def _start(self, seconds: float) -> Any:
        self._pipe, theirs = _CONTEXT.Pipe()
        with theirs:
            self._launch(_serve, theirs, self._load, self._source, self._binding)
        self._launch(_guard, self._processes[0].pid)
        return self._receive(seconds)

    def _launch(self, target: Callable[..., None], *arguments: object) -> None:
        self._processes.append(_CONTEXT.Process(target=target, args=arguments))
        self._processes[-1].start()

    def _send(self, request: object) -> None:
        # If the child is dead, `_receive` says how it died.
        with suppress(OSError):
            self._pipe.send(request)

    def _receive(self, seconds: float) -> Any:
        """None if there is no reply in time. The child's own children may keep the pipe open after its death."""
        child, deadline = self._processes[0], time.monotonic() + seconds
        try:
            while not self._pipe.poll(POLL_SECONDS):
                if not child.is_alive():
                    raise EOFError
                if time.monotonic() > deadline:
                    return None
            return self._pipe.recv()
        except (EOFError, OSError):
            deadline = time.monotonic() + FAREWELL_SECONDS
            while child.is_alive() and time.monotonic() < deadline:
                time.sleep(0.001)
            return _Ended(_how(child.exitcode))

    def _stop(self) -> None:
        for process in self._processes:
            if process.pid is not None:
                process.kill()
                _kill_group(process.pid)
                process.join()
        if self._processes:
            self._pipe.close()
        self._processes = []


def _how(code: int | None) -> str:
    if code is None:
        return "for us, by closing the pipe that carries its answers"
    if code >= 0:
        return f"with exit code {code}"
    names = {int(known): known.name for known in signal.Signals}
    return f"by the signal {names.get(-code, -code)} ({signal.strsignal(-code)})"


def _kill_group(leader: int) -> None:
    if sys.platform != "win32":
        with suppress(ProcessLookupError, PermissionError):
            os.killpg(leader, signal.SIGKILL)


def _detach() -> None:
    """A group of its own can be killed with all that it starts. Standard output is left to our report."""
    if sys.platform != "win32":
        os.setsid()
    signal.signal(signal.SIGTERM, signal.SIG_DFL)
    os.dup2(2, 1)
    sys.stdout = sys.stderr


def _guard(child: int) -> None:
    """Ends the child if the command is killed before it can do so itself."""
    _detach()
    if (parent := multiprocessing.parent_process()) is not None:
        parent.join()
    _kill_group(child)
    with suppress(OSError):
        os.kill(child, signal.SIGTERM)


def _serve(pipe: Connection, load: Callable[[], Any], source: str, binding: tuple[str, list[str], Reader]) -> None:
    def reply(message: object) -> None:
        # What it printed would be lost in a kill.
        for stream in (sys.stderr, sys.__stdout__):
            with suppress(OSError, ValueError, AttributeError):
                stream.flush()  # type: ignore[union-attr]
        with suppress(OSError, TypeError, AttributeError):
            flush_c(None)
        pipe.send(message)

    _detach()
    flush_c: Any = None if sys.platform == "win32" else ctypes.CDLL(None).fflush
    sys.dont_write_bytecode = True
    # The file may choose its own, as a script may.
    multiprocessing.set_start_method(None, force=True)
    try:
        function = Local(load(), *binding)
    except InputError as error:
        return reply("\n".join([str(error), *getattr(error, "__notes__", ())]))
    except Exception as error:
        return reply(f"{source}: looking up {binding[0]} raised {describe(error)}.")
    reply(function.passing)
    while (request := pipe.recv()) is not None:
        reply(replace(function.call(*request), case=replace(request[0])))
