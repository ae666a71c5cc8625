"""The software behind a run."""

import platform
from importlib.metadata import version

from polyakov.base.fingerprint import fingerprint
from polyakov.base.rows import Row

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


def version_rows() -> list[Row]:
    versions = {"python": platform.python_version()} | {name: version(name) for name in _PACKAGES}
    versions["library source hash"] = fingerprint("polyakov.cli")
    return [{"software": name, "version": text} for name, text in versions.items()]
