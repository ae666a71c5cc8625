"""Where interpolants come from: the workflow's files, the user's cache, or a fresh computation."""

import os
from collections.abc import Callable, Iterable
from contextlib import suppress
from functools import lru_cache
from pathlib import Path

from polyakov.base.errors import InputError
from polyakov.base.fingerprint import fingerprint
from polyakov.base.progress import announce
from polyakov.base.storage import PathLike
from polyakov.tables.fit import fit
from polyakov.tables.interpolant import Interpolant
from polyakov.tables.spec import FileSpec, Spec, TableSpec

TableSource = Callable[[Spec], Interpolant]


@lru_cache(maxsize=16)
def computed(spec: TableSpec) -> Interpolant:
    from polyakov.tables.tabulate import tabulate  # imports flint

    if spec.rule_set.k_max > 64:  # a smaller table is done in a moment
        announce(f"Tabulating {spec.name} …")
    return fit(tabulate(spec), spec.interpolation)


def cache_folder() -> Path:
    if folder := os.environ.get("POLYAKOV_CACHE"):
        return Path(folder).expanduser()
    from platformdirs import user_cache_path

    return user_cache_path("polyakov-bootstrap")


def cached(spec: Spec) -> Interpolant:
    """Writes are atomic and results identical, so processes can share the cache without a lock."""
    if isinstance(spec, FileSpec):
        return fit(spec.read(), spec.interpolation)
    code = fingerprint(__name__, type(spec.rule_set).__module__)
    path = cache_folder() / f"{spec.name}.{spec.interpolation}.{code}.npz"
    with suppress(InputError):  # missing or damaged: make it anew
        stored = Interpolant.load(path)
        if stored.made_from.get("table") == spec.name:
            return stored
    interpolant = computed(spec)
    with suppress(InputError):  # a full or read-only cache only costs time
        interpolant.save(path)
    return interpolant


def from_files(paths: Iterable[PathLike]) -> TableSource:
    """The given files. A step that is subdivided in an external dimension computes what lies between."""
    loaded = {table.made_from.get("table", FileSpec.name): table for table in map(Interpolant.load, paths)}
    return lambda spec: loaded.get(spec.name) or computed(spec)
