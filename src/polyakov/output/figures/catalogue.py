"""The figures a study can ask for. Listing them imports no plotting library."""

from collections.abc import Sequence
from importlib import import_module
from typing import TYPE_CHECKING, NamedTuple

from polyakov.base.errors import InputError

if TYPE_CHECKING:
    from matplotlib.figure import Figure

    from polyakov.output.figures.scans import Scan

_COMPUTED = ("single", "mixed")
_ALL = (*_COMPUTED, "custom")


class FigureKind(NamedTuple):
    module: str  # holds the function of the figure's name
    caption: str
    systems: tuple[str, ...]
    tune: str | None = None


FIGURES = {
    "spectrum": FigureKind("flow", "The dimensions along the path. Crosses are not solutions.", _ALL),
    "a0": FigureKind("flow", "The OPE coefficient of the lowest double twist.", ("single",)),
    "delta1": FigureKind("flow", "The dimension of the second double twist.", ("single",)),
    "dimensions": FigureKind(
        "towers", "The dimensions of operators 1 to 4. Open points are non-unitary.", _ALL
    ),
    "coefficients": FigureKind(
        "towers",
        "The lowest OPE coefficients, relative to their free values. Open points are non-unitary.",
        _ALL,
    ),
    "convergence": FigureKind(
        "towers",
        "Dimensions and coefficients against their values at the largest truncation.",
        _COMPUTED,
        "n_max",
    ),
    "correlator": FigureKind(
        "correlator",
        "The correlator from conformal blocks, and how far it is from crossing symmetry.",
        ("single",),
    ),
    "near_four": FigureKind(
        "mixed", "Dimensions and coefficients in φ × φ of O_1 and the lowest φ⁴.", ("mixed",)
    ),
    "quartic_coefficient": FigureKind("mixed", "The coefficient of the lowest φ⁴ in φ² × φ².", ("mixed",)),
}
FIGURE_MODULES = sorted({f"{__package__}.{kind.module}" for kind in FIGURES.values()})


def make_figure(name: str, scan: "Scan", others: "Sequence[Scan]") -> "Figure":
    kind = FIGURES[name]
    if not scan.study.matches(kind.systems, kind.tune):
        raise InputError(f"the study {scan.name} has no figure {name!r}")
    return getattr(import_module(f"{__package__}.{kind.module}"), name)(scan, others)
