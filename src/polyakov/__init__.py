"""The truncated Polyakov bootstrap. These names are the public interface; the subpackages are not."""

from polyakov.api import (
    bound,
    correlator,
    functionals,
    load,
    mixed_functionals,
    plot,
    run_study,
    series,
    solve,
    solve_mixed,
)
from polyakov.base.errors import InputError, NoRootError

__all__ = [
    "InputError",
    "NoRootError",
    "bound",
    "correlator",
    "functionals",
    "load",
    "mixed_functionals",
    "plot",
    "run_study",
    "series",
    "solve",
    "solve_mixed",
]
