"""The frame around a workflow script. It imports the library inside the frame, once that is set up."""

import gc
import json
import os
import platform
import signal
import sys
import traceback
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import TYPE_CHECKING, NamedTuple

from polyakov.base.errors import InputError, NoRootError
from polyakov.base.fingerprint import fingerprint
from polyakov.base.rows import Json
from polyakov.pipeline.receipts import attach, read_receipt
from polyakov.pipeline.versions import source_hash, versions

if TYPE_CHECKING:
    from snakemake.iocontainers import Snakemake

    from polyakov.solving.theory import Theory


def load_theory(study: Json, tables: Sequence[str] = ()) -> "Theory":
    """The theory of a study's settings, on these interpolants."""
    from polyakov.tables.cache import from_files
    from polyakov.theories import make_theory

    return make_theory(study, from_files(tables))


class Job(NamedTuple):
    given: Mapping[str, Json]  # by its recipe
    code: str  # the hash of its source
    made_from: dict[str, Json]  # the receipt, to be put into a stored file

    def theory(self, tables: Sequence[str] = ()) -> "Theory":
        return load_theory(self.given["study"], tables)


def prepare() -> None:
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
    if signal.getsignal(signal.SIGINT) is signal.default_int_handler:
        signal.signal(signal.SIGINT, signal.SIG_DFL)  # Ctrl-C ends it with no traceback


@contextmanager
def logged(log: str) -> Iterator[None]:
    """A failure goes to the terminal and to the job's log. Only a bug shows a traceback."""
    prepare()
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
        sys.exit("\n" * sys.stderr.isatty() + message)  # below the progress bar


def _check_source(source: Mapping[str, Json], scripts: str) -> None:
    if source_hash(scripts) == source["all"]:
        return
    if fingerprint(Path(scripts, source["script"]), *source["modules"]) != source["hash"]:
        raise InputError("the source of this job has changed since the run began. Run again")


@contextmanager
def running(snakemake: "Snakemake") -> Iterator[Job]:
    """Gives the outputs their receipt, provided that the inputs and the source are those of the recipe."""
    with logged(snakemake.log[0]):
        recipe = json.loads(snakemake.params.recipe)
        source, receipt = recipe["source"], recipe["receipt"]
        for path, key in recipe["reads"].items():
            if read_receipt(path).get("key") != key:
                raise InputError(
                    f"{path} was made with other settings or source than this job has. Run again"
                )
        receipt["versions"] = versions() | receipt["versions"]
        yield Job(recipe["given"], source["hash"], {"receipt": receipt})
        _check_source(source, snakemake.scriptdir)
        for path in snakemake.output:
            attach(path, receipt)
