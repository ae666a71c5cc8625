"""The environment that a run hands down to its jobs."""

import os
import shlex
import sys
from pathlib import Path

import polyakov

# Where Snakemake and Matplotlib keep things in the home folder.
_KEPT = {
    "XDG_CACHE_HOME": (".cache", ["snakemake", "matplotlib"]),
    "XDG_CONFIG_HOME": (".config", ["matplotlib"]),
}


def _can_write(folder: Path) -> bool:
    nearest = next(path for path in (folder, *folder.parents) if os.path.exists(path))
    return nearest.is_dir() and os.access(nearest, os.W_OK)


def do_without_home() -> None:
    """If it is read-only, a nested Snakemake would stop, and Matplotlib list its fonts for each figure."""
    for variable, (usual, users) in _KEPT.items():
        folder = Path(os.environ.get(variable) or os.path.expanduser(f"~/{usual}")).absolute()
        if not all(_can_write(folder / user) for user in users):
            os.environ[variable] = str(Path(".snakemake", "home", usual).absolute())


def let_jobs_find_us() -> None:
    if (source := Path(polyakov.__file__).parents[1]).name == "src":
        os.environ.setdefault("PYTHONPATH", str(source))  # for a conda environment
    # Snakemake puts the interpreter's path into a shell command unquoted, so a space in it breaks every job.
    if shlex.quote(sys.executable) != sys.executable:
        folder, sys.executable = os.path.split(sys.executable)
        os.environ["PATH"] = os.pathsep.join([folder, os.environ.get("PATH", os.defpath)])
