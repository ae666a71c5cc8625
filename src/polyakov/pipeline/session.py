"""The start and the end of a workflow run."""

import os
import shlex
import sys
from collections.abc import Collection, Mapping, Sequence
from contextlib import suppress
from pathlib import Path
from typing import NoReturn

import polyakov
from polyakov.base.errors import InputError
from polyakov.base.fields import MOST_CHAINED_JOBS, MOST_GROUPED_JOBS
from polyakov.base.rows import Json
from polyakov.base.storage import PathLike
from polyakov.pipeline.plan import Plan
from polyakov.pipeline.settings import load_settings

_LOCK = Path(".snakemake/polyakov.lock")


def _refuse(error: object) -> NoReturn:
    print(f"Error: {error}.", file=sys.stderr, flush=True)
    os._exit(2)  # Snakemake would wrap any exception in a traceback


def _let_jobs_find_us() -> None:
    if (source := Path(polyakov.__file__).parents[1]).name == "src":
        os.environ.setdefault("PYTHONPATH", str(source))  # for a conda environment
    # Snakemake puts the interpreter's path into a shell command unquoted, so a space in it breaks every job.
    if shlex.quote(sys.executable) != sys.executable:
        folder, sys.executable = os.path.split(sys.executable)
        os.environ["PATH"] = os.pathsep.join([folder, os.environ.get("PATH", os.defpath)])


def begin(workflow_folder: PathLike, extra_files: Sequence[PathLike], overrides: Mapping[str, Json]) -> Plan:
    """Read this folder's config.yaml, or else the packaged one, and check it."""
    base = Path("config.yaml") if Path("config.yaml").exists() else Path(workflow_folder, "config.yaml")
    try:
        settings = load_settings([base, *extra_files], overrides)
    except InputError as error:
        _refuse(error)
    _let_jobs_find_us()
    # Snakemake recurses along a chain of steps.
    sys.setrecursionlimit(max(sys.getrecursionlimit(), 10 * MOST_CHAINED_JOBS))
    return Plan(settings)


def check_groups(plan: Plan, grouped_rules: Collection[str]) -> None:
    for name in plan.settings.run:
        if "step" in grouped_rules and len(plan.jobs(name)) > MOST_GROUPED_JOBS:
            _refuse(
                f"on a cluster a study has at most {MOST_GROUPED_JOBS} jobs: raise `steps_per_job` in {name}"
            )


def hold_folder() -> None:
    """Keep a second run out. Unlike Snakemake's own lock, this one ends with the process, even if killed."""
    descriptor = os.open(_LOCK, os.O_CREAT | os.O_RDWR, 0o666)
    with suppress(ImportError, OSError):  # some systems have no such locks
        import fcntl

        try:
            fcntl.flock(descriptor, fcntl.LOCK_EX | fcntl.LOCK_NB)
        except BlockingIOError:
            _refuse("another run is at work in this folder")
    _LOCK.touch()  # marks the start, on the file system's own clock


def closing_words(plan: Plan) -> str:
    """What this run found, and where it is."""
    started = _LOCK.stat().st_mtime
    summaries = [Path("results", name, "summary.txt") for name in plan.theories]
    fresh = [path for path in summaries if path.exists() and path.stat().st_mtime >= started]
    found = "".join(path.read_text(encoding="utf-8") for path in fresh)
    return f"\n{found}Tables and figures are in {Path('results').absolute()}\n"
