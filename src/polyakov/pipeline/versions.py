"""The software that a job runs on."""

import hashlib
import os
import platform
import re
import sys
from contextlib import suppress
from functools import cache
from pathlib import Path

_PACKAGES = (
    "polyakov-bootstrap",
    "snakemake",
    "numpy",
    "scipy",
    "jax",
    "optax",
    "python-flint",
    "mpmath",
    "matplotlib",
)
_RECORD = re.compile(r"(\w+)-([^-]+)(\.dist-info|(-.+)?\.egg-info)")


def versions() -> dict[str, str]:
    """Read from the names of the installers' folders: `importlib.metadata` would add a quarter to a job."""
    installed: dict[str, str] = {}
    for folder in sys.path:
        with suppress(OSError):
            for found in filter(None, map(_RECORD.fullmatch, sorted(os.listdir(folder)))):
                installed.setdefault(found[1].lower().replace("_", "-"), found[2])
    return {"python": platform.python_version()} | {name: installed.get(name, "") for name in _PACKAGES}


@cache
def source_hash(*folders: str) -> str:
    """Of all the library's source, and of that in `folders`. Much quicker than following imports."""
    digests = []
    for top in (str(Path(__file__).parents[1]), *folders):
        for folder, inner, names in os.walk(top):
            inner[:] = set(inner) - {"__pycache__", "_workflow"}
            for name in (name for name in names if name.endswith((".py", ".csv")) and name[0] != "."):
                with open(os.path.join(folder, name), "rb") as file:
                    digests.append(hashlib.sha256(file.read()).digest())
    return hashlib.sha256(b"".join(sorted(digests))).hexdigest()[:12]
