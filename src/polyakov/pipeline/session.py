"""The start and the end of a workflow run."""

import os
import sys
from collections.abc import Collection, Mapping, Sequence
from contextlib import suppress
from pathlib import Path
from typing import Any, NoReturn

import polyakov
from polyakov.config.fields import MOST_CHAINED_JOBS, MOST_GROUPED_JOBS
from polyakov.errors import InputError
from polyakov.pipeline.plan import Plan
from polyakov.pipeline.settings import load_settings
from polyakov.storage import PathLike


def _refuse(error: object) -> NoReturn:
    print(f"Error: {error}.", file=sys.stderr, flush=True)
    os._exit(2)  # Snakemake would wrap any exception in a traceback


def _prepare_jobs() -> None:
    """Snakemake limits the BLAS threads itself, but knows nothing of JAX."""
    defaults = {
        "JAX_PLATFORMS": "cpu",
        "JAX_COMPILATION_CACHE_DIR": str(Path(".snakemake/jax").absolute()),
        "JAX_PERSISTENT_CACHE_MIN_COMPILE_TIME_SECS": "0",
        "PJRT_NPROC": "1",
        "PYDANTIC_DISABLE_PLUGINS": "1",  # looking for them is a tenth of a short job
    }
    source = Path(polyakov.__file__).parents[1]
    if source.name == "src":  # so that a conda environment finds the checkout's library
        defaults["PYTHONPATH"] = str(source)
    for name, value in defaults.items():
        os.environ.setdefault(name, value)


def begin(workflow_folder: PathLike, extra_files: Sequence[PathLike], overrides: Mapping[str, Any]) -> Plan:
    """Read this folder's config.yaml, or else the packaged one, and check it."""
    base = Path("config.yaml") if Path("config.yaml").exists() else Path(workflow_folder, "config.yaml")
    try:
        settings = load_settings([base, *extra_files], overrides)
    except InputError as error:
        _refuse(error)
    _prepare_jobs()
    sys.setrecursionlimit(
        max(sys.getrecursionlimit(), 10 * MOST_CHAINED_JOBS)
    )  # Snakemake recurses along a chain
    return Plan(settings)


def check_groups(plan: Plan, grouped_rules: Collection[str]) -> None:
    for name in plan.settings.run:
        if "step" in grouped_rules and len(plan.jobs(name)) > MOST_GROUPED_JOBS:
            _refuse(
                f"on a cluster, study {name} is limited to {MOST_GROUPED_JOBS} jobs: raise its "
                "`steps_per_job`"
            )


def hold_folder() -> None:
    """Keep a second run out. Unlike Snakemake's own lock, this one ends with the process, even if killed."""
    with suppress(ImportError, OSError):  # some systems have no such locks
        import fcntl

        try:
            fcntl.flock(
                os.open(".snakemake/polyakov.lock", os.O_CREAT | os.O_RDWR), fcntl.LOCK_EX | fcntl.LOCK_NB
            )
        except BlockingIOError:
            _refuse("another run is at work in this folder")


def closing_words(plan: Plan) -> str:
    """What the studies found. A summary older than one of its steps is left out."""
    lines = ["\n"]
    for name in plan.settings.run:
        with suppress(OSError):
            summary = Path("results", name, "summary.txt")
            if all(os.path.getmtime(step) <= summary.stat().st_mtime for step in plan.step_files(name)):
                lines.append(summary.read_text(encoding="utf-8"))
    if plan.settings.compare_with_paper and Path("results/comparison.csv").exists():
        lines.append("The paper's numbers beside ours → results/comparison.csv\n")
    return "".join(lines)
