"""The frame around a workflow script."""

import gc
import json
import os
import platform
import sys
import traceback
from collections.abc import Iterator, Sequence
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import TYPE_CHECKING

from polyakov.base.errors import InputError, NoRootError

if TYPE_CHECKING:
    from polyakov.solving.theory import Theory


def _prepare() -> None:
    """Snakemake limits the BLAS threads itself, but knows nothing of JAX."""
    defaults = {
        "JAX_PLATFORMS": "cpu",
        "PJRT_NPROC": "1",
        # Steps share compiled code, but only on the machine that compiled it.
        "JAX_COMPILATION_CACHE_DIR": str(Path(".snakemake", "jax", platform.node()).absolute()),
        "JAX_PERSISTENT_CACHE_MIN_COMPILE_TIME_SECS": "0",
        "PYDANTIC_DISABLE_PLUGINS": "1",
    }
    for name, value in defaults.items():
        os.environ.setdefault(name, value)
    gc.set_threshold(200_000)  # a job is short, and mostly imports: collecting often would be a fifth of it


@contextmanager
def logged(log: str) -> Iterator[None]:
    """A failure goes to the terminal and to the job's log. Only a bug shows a traceback."""
    _prepare()
    message = ""
    try:
        yield
    except (InputError, NoRootError) as error:
        message = f"Error: {error}.\n"
    except Exception:
        message = traceback.format_exc()
    with suppress(OSError):  # the disk may be what failed
        Path(log).write_text(message, encoding="utf-8")
    gc.freeze()
    if message:
        sys.exit(message)


def load_theory(settings: str, tables: Sequence[str] = ()) -> "Theory":
    """The theory of a job's `study` parameter, on the interpolants among its inputs."""
    from polyakov.tables.cache import from_files
    from polyakov.theories import make_theory

    return make_theory(json.loads(settings), from_files(tables))
