"""Stop a call that does not return. Compiled code is only stopped once it comes back to Python."""

import ctypes
import signal
import threading
import time
from collections.abc import Callable
from typing import TypeVar

Value = TypeVar("Value")
# A function may catch the interruption, so it is repeated.
AGAIN_SECONDS = 0.05


class Interrupted(BaseException):
    """No `except Exception` in the function can swallow it."""


def within(seconds: float, function: Callable[[], Value]) -> Value:
    """The function runs on the caller's thread, whose settings (PyTorch's autograd mode, for one) it may rely on."""
    has_alarm = hasattr(signal, "setitimer") and signal.getsignal(signal.SIGALRM) is not None
    on_main_thread = threading.current_thread() is threading.main_thread()
    return (_by_alarm if has_alarm and on_main_thread else _by_watchdog)(seconds, function)


def _by_alarm(seconds: float, function: Callable[[], Value]) -> Value:
    """It also ends a sleep or a wait. The caller's own alarm, such as pytest-timeout's, is put back."""
    running, start = True, time.monotonic()

    def ring(*_: object) -> None:
        if running:
            raise Interrupted

    left, interval = signal.setitimer(signal.ITIMER_REAL, 0)
    handler = signal.signal(signal.SIGALRM, ring)
    try:
        signal.setitimer(signal.ITIMER_REAL, seconds, AGAIN_SECONDS)
        return function()
    finally:
        running = False
        signal.setitimer(signal.ITIMER_REAL, 0)
        signal.signal(signal.SIGALRM, handler)
        if left:
            signal.setitimer(signal.ITIMER_REAL, max(left - (time.monotonic() - start), 1e-6), interval)


def _by_watchdog(seconds: float, function: Callable[[], Value]) -> Value:
    """Another thread has the interpreter raise the exception in this one."""
    caller, done, lock = ctypes.c_ulong(threading.get_ident()), threading.Event(), threading.Lock()
    running = True

    def watch() -> None:
        wait = seconds
        while not done.wait(wait):
            with lock:
                if not running:
                    return
                ctypes.pythonapi.PyThreadState_SetAsyncExc(caller, ctypes.py_object(Interrupted))
            wait = AGAIN_SECONDS

    try:
        threading.Thread(target=watch, daemon=True).start()
        return function()
    finally:
        running = False
        # An exception that is being sent just now arrives here, and not later in the caller.
        with lock:
            done.set()
