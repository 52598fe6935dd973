"""Runs a user's function as a method, so that an error or a hang costs one run and not the experiment."""

import contextvars
import ctypes
import threading
import time
from collections.abc import Callable, Iterable, Mapping
from functools import partial
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ._keywords import listed

Function: TypeAlias = Callable[[NDArray[np.int64], NDArray[np.int64], NDArray[np.float64], int], ArrayLike]
Methods: TypeAlias = str | Function | Iterable[str | Function] | Mapping[str, str | Function]

# Ctrl-C is noticed within this time.
_POLL_SECONDS = 0.05


class Call:
    """One call, on a thread that can be left behind."""

    def __init__(self, function: Function, limit: float, context: contextvars.Context, *draw: Any) -> None:
        self._outcome: NDArray[np.float64] | str | KeyboardInterrupt | None = None
        self._limit = limit
        self._deadline = time.monotonic() + limit
        self._thread = threading.Thread(target=context.copy().run, args=(self._run, function, draw), daemon=True)
        self._thread.start()

    def _run(self, function: Function, draw: Any) -> None:
        try:
            returned = function(*draw)
            scores = np.asarray(returned)
            if scores.dtype.kind not in "biufO" or scores.ndim != 1:
                self._outcome = f"returned a {type(returned).__name__} of shape {scores.shape} and type {scores.dtype}"
            else:
                self._outcome = scores.astype(np.float64)
        except KeyboardInterrupt as interrupt:
            self._outcome = interrupt
        except BaseException as error:
            self._outcome = f"raised {type(error).__name__}: {error}".encode(errors="replace").decode()

    def poll(self) -> NDArray[np.float64] | str | None:
        """The scores, the cause of a failure, or None while it runs."""
        self._thread.join(_POLL_SECONDS)
        if isinstance(self._outcome, KeyboardInterrupt):
            raise self._outcome
        if self._outcome is None and time.monotonic() > self._deadline:
            self.abandon()
            return f"ran over the time limit of {self._limit:g} s"
        return self._outcome

    def abandon(self) -> None:
        """Ends the thread at its next line of Python. Inside compiled code it runs on, and is not waited for."""
        if self._thread.is_alive():
            thread = ctypes.c_ulong(self._thread.ident or 0)
            ctypes.pythonapi.PyThreadState_SetAsyncExc(thread, ctypes.py_object(SystemExit))


def named_methods(methods: Methods, time_limit: float | None) -> list[tuple[str, Any]]:
    """Each name with that of a built-in method, or with what starts a `Call`."""
    if time_limit is not None and not time_limit > 0:
        raise ValueError(f"time_limit must be a positive number of seconds, or None, not {time_limit}")
    if isinstance(methods, Mapping):
        pairs = [(str(name), method) for name, method in methods.items()]
    else:
        pairs = [(getattr(method, "__name__", str(method)).strip("<>_"), method) for method in listed(methods)]
    for name, method in pairs:
        if not (isinstance(method, str) or callable(method)):
            raise TypeError(f"methods must be names or functions, but {name} is a {type(method).__name__}")
    limit, context = time_limit or float("inf"), contextvars.copy_context()
    return [(name, way if isinstance(way, str) else partial(Call, way, limit, context)) for name, way in pairs]
