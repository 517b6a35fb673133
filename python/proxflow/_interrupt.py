"""Ctrl-C during calls that never come back to Python, such as a sparse factorisation.

Python handles a signal only on the main thread, and only between its own instructions. So that
thread waits while another makes the call. An interrupted call finishes unseen, and its result is
freed.
"""

from __future__ import annotations

import functools
import threading
from collections.abc import Callable
from concurrent.futures import Future
from typing import ParamSpec, TypeVar

from ._calls import collected_warnings, warn

_P = ParamSpec("_P")
_T = TypeVar("_T")

# A signal that another thread receives does not end the main thread's wait.
_POLL_SECONDS = 0.05


def interruptible(function: Callable[_P, _T]) -> Callable[_P, _T]:
    """`function` must run none of the user's code, which may be tied to its thread."""

    @functools.wraps(function)
    def waiting(*arguments: _P.args, **keywords: _P.kwargs) -> _T:
        if threading.current_thread() is not threading.main_thread():
            return function(*arguments, **keywords)
        outcome: Future[_T] = Future()
        notices: list[str] = []

        def work() -> None:
            try:
                with collected_warnings(notices):
                    outcome.set_result(function(*arguments, **keywords))
            except BaseException as failure:
                outcome.set_exception(failure)

        worker = threading.Thread(target=work, name="proxflow", daemon=True)
        try:
            worker.start()
        except RuntimeError:  # no thread is to be had, as while Python shuts down
            return function(*arguments, **keywords)
        while worker.is_alive():
            worker.join(_POLL_SECONDS)
        for text in notices:
            warn(text)
        return outcome.result()

    return waiting
