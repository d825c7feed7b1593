"""Lets Ctrl-C stop a long call. Python handles signals only between its own steps, so the call runs on another thread."""
import threading
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from ctypes import c_void_p

from . import _abi
from ._library import check, library

# A call on fewer values is over before a person could press a key, and not worth a thread.
LONG_CALL_VALUES = 20_000


def interruptible(batch: _abi.Batch, call: Callable[[], None]) -> None:
    """Makes a call on the batch. Any exception from a signal handler cancels it, and is raised once it has stopped."""
    if batch.rows * batch.columns < LONG_CALL_VALUES or threading.current_thread() is not threading.main_thread():
        call()
        return
    token = c_void_p()
    check(library().fastrecon_token_create(token))
    batch.token = token.value
    try:
        with ThreadPoolExecutor(1) as pool:
            try:
                pool.submit(call).result()
            finally:
                library().fastrecon_token_cancel(token)
    finally:
        batch.token = None
        library().fastrecon_free(token)
