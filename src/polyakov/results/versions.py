"""The software that a job runs on."""

import hashlib
import os
import platform
import re
import sys
from contextlib import suppress
from functools import cache
from pathlib import Path

_PACKAGES = "polyakov-bootstrap snakemake numpy scipy jax optax python-flint mpmath matplotlib"
_RECORD = re.compile(r"(\w+)-([^-]+)(\.dist-info|(-.+)?\.egg-info)")


def versions() -> dict[str, str]:
    """Read from the names of the installers' folders: `importlib.metadata` would add a quarter to a job."""
    installed: dict[str, str] = {}
    for folder in sys.path:
        with suppress(OSError):
            for found in filter(None, map(_RECORD.fullmatch, sorted(os.listdir(folder)))):
                installed.setdefault(found[1].lower().replace("_", "-"), found[2])
    ours = {name: installed.get(name, "") for name in _PACKAGES.split()}
    return {"python": platform.python_version()} | ours


@cache
def source_hash(*scripts: Path) -> str:
    """Of all the library's source, and of `scripts`. Much quicker than following imports."""
    files = list(map(str, scripts))
    for folder, inner, names in os.walk(Path(__file__).parents[1]):
        inner[:] = set(inner) - {"__pycache__", "_workflow"}
        files += [f"{folder}/{name}" for name in names if name.endswith((".py", ".csv")) and name[0] != "."]
    digests = sorted(hashlib.sha256(Path(file).read_bytes()).digest() for file in files)
    return hashlib.sha256(b"".join(digests)).hexdigest()[:12]
