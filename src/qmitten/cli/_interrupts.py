"""Answering Ctrl-C."""

import signal
import threading
from collections.abc import Iterator
from contextlib import contextmanager

INTERRUPTED = 130


@contextmanager
def abrupt_interrupts() -> Iterator[None]:
    """Let Ctrl-C end the process on the spot, in a step that has nothing to save or tidy.

    Stim keeps Python from seeing a signal for as long as it takes to analyse a circuit.
    """
    ours = threading.current_thread() is threading.main_thread()
    if not ours or signal.getsignal(signal.SIGINT) is not signal.default_int_handler:
        yield
        return
    signal.signal(signal.SIGINT, signal.SIG_DFL)
    try:
        yield
    finally:
        signal.signal(signal.SIGINT, signal.default_int_handler)
