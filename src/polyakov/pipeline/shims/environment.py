"""The environment that a run hands down to its jobs."""

import os
import shlex
import sys
from pathlib import Path

# Where Snakemake and Matplotlib keep things in the home folder.
_KEPT = {
    "XDG_CACHE_HOME": (".cache", ["snakemake", "matplotlib"]),
    "XDG_CONFIG_HOME": (".config", ["matplotlib"]),
}


def _can_write(folder: Path) -> bool:
    nearest = next(path for path in (folder, *folder.parents) if os.path.exists(path))
    return nearest.is_dir() and os.access(nearest, os.W_OK)


def prepare_environment(is_imported: bool) -> None:
    # In a read-only home a nested Snakemake would stop, and Matplotlib list its fonts for each figure.
    for variable, (usual, users) in _KEPT.items():
        folder = Path(os.environ.get(variable) or os.path.expanduser(f"~/{usual}")).absolute()
        if not all(_can_write(folder / user) for user in users):
            os.environ[variable] = str(Path(".snakemake", "home", usual).absolute())
    if (source := Path(__file__).parents[3]).name == "src":
        os.environ.setdefault("PYTHONPATH", str(source))  # for a conda environment
    if not is_imported:  # a submitted job is `python -m snakemake`, which would find a user's random.py
        os.environ["PYTHONSAFEPATH"] = "1"
    # Snakemake puts the interpreter's path into a shell command unquoted, so a space in it breaks every job.
    if shlex.quote(sys.executable) != sys.executable:
        place, sys.executable = os.path.split(sys.executable)
        os.environ["PATH"] = os.pathsep.join([place, os.environ.get("PATH", os.defpath)])
