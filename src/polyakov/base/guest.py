"""Running inside the user's process: what we lock, and what a fork leaves unusable."""

import os
import sys
import threading
from collections.abc import Iterator
from contextlib import contextmanager

_HOME = os.getpid()
_flint_lock = threading.RLock()


def _renew_lock() -> None:
    global _flint_lock
    _flint_lock = threading.RLock()  # the thread that held it does not exist in the child


if hasattr(os, "register_at_fork"):
    os.register_at_fork(after_in_child=_renew_lock)


@contextmanager
def flint_alone() -> Iterator[None]:
    """flint's precision is global: one thread uses it at a time, and the user's setting is put back."""
    from flint import ctx

    with _flint_lock, ctx.workprec(64):
        yield


def inherited_jax() -> bool:
    """Whether JAX may have been started by a parent process. Its threads do not survive a fork."""
    import multiprocessing

    is_child = os.getpid() != _HOME or multiprocessing.parent_process() is not None
    return is_child and "jax" in sys.modules


@contextmanager
def own_arithmetic() -> Iterator[None]:
    """NumPy's and decimal's default treatment of rounding and overflow, in this thread and this block."""
    import decimal

    import numpy as np

    with np.errstate(all="warn", under="ignore"), decimal.localcontext(decimal.DefaultContext):
        yield
