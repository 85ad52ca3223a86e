"""Telling a visitor that the wait is numba's, the first time a kernel is used."""

import threading
from collections.abc import Callable

from numba.core import event

_here = threading.local()


class _Listener(event.Listener):
    # The lock's event comes before it is acquired, so it covers waiting for another visitor's compiling too.
    def on_start(self, _: event.Event) -> None:
        if report := getattr(_here, "report", None):
            report()

    def on_end(self, _: event.Event) -> None:
        pass


event.register("numba:compiler_lock", _Listener())


def report_compiling(report: Callable[[], None]) -> None:
    """Call `report` whenever this thread has to compile."""
    _here.report = report
