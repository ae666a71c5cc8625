"""The public functions. Each imports what it needs when called, so that `import polyakov` is instant."""

from collections.abc import Iterable, Mapping, Sequence
from os import PathLike
from typing import TYPE_CHECKING

from polyakov.base.guest import own_arithmetic
from polyakov.base.rows import Row

if TYPE_CHECKING:
    from matplotlib.figure import Figure
    from pandas import DataFrame

    from polyakov.solving.theory import Theory

Number = float | str  # text may be a fraction, such as "1/8"
Symmetry = str | Mapping[str, object] | None  # "O(3)", or channels, parities and crossing
Gammas = Number | Mapping[str, Number] | None  # one γ0, or one for each channel that has a contact term
Extras = Iterable[Sequence[Number] | str]  # each (dimension, coefficient), or with a channel before them


def _frame(rows: list[Row]) -> "DataFrame":
    import pandas

    return pandas.DataFrame(rows)


def _spectrum(theory: "Theory") -> "DataFrame":
    from polyakov.analysis.scan import root_rows
    from polyakov.pipeline.frames import frame_of

    return frame_of(root_rows(theory), theory)


@own_arithmetic()
def functionals(
    *,
    delta_phi: Number,
    n_max: int,
    delta: Number | Iterable[Number],
    statistics: str = "boson",
    symmetry: Symmetry = None,
    channel: str | None = None,
    derivative_contacts: bool = False,
) -> "DataFrame":
    """α_n(Δ) and β_n(Δ) of four identical fields for n ≤ n_max, with their derivatives in Δ.

    With a `symmetry`, the operator is in `channel`, by default the first.
    """
    settings = locals().copy()
    from polyakov.theories.identical import commands

    return _frame(commands.functionals(settings))


@own_arithmetic()
def mixed_functionals(
    *, delta_1: Number, delta_2: Number, channel: str, k_max: int, delta: Number | Iterable[Number]
) -> "DataFrame":
    """The ⟨1122⟩ rules up to level k_max, for an operator in the channel "even", "odd+" or "odd-"."""
    settings = locals().copy()
    from polyakov.theories.mixed import commands

    return _frame(commands.functionals(settings))


@own_arithmetic()
def solve(
    *,
    delta_phi: Number = 1,
    gamma0: Gammas = None,
    n_max: Number = 8,
    extra: Extras = (),
    tail: bool = False,
    statistics: str = "boson",
    symmetry: Symmetry = None,
    derivative_contacts: bool = False,
) -> "DataFrame":
    """The spectrum joined to the free field, one row per operator.

    `gamma0` is zero if left out, and `extra` lists added operators. n_max = "inf" gives the low spectrum
    with error bars. Raises NoRootError if the branch ends first, and InputError for a bad argument.
    """
    settings = locals().copy()
    from polyakov.theories.identical import commands

    return _spectrum(commands.point(settings))


@own_arithmetic()
def bound(
    *,
    delta_phi: Number = 1,
    gamma0: Gammas = None,
    n_max: Number = 8,
    extra: Extras = (),
    tail: bool = False,
    statistics: str = "boson",
    symmetry: Symmetry = None,
    derivative_contacts: bool = False,
    channel: str | None = None,
    coefficients: bool = False,
    delta: Number | Iterable[Number] | None = None,
) -> "DataFrame":
    """An upper bound on the lowest OPE coefficient of `channel`, at the inputs of `solve`.

    It holds for every unitary theory whose other operators lie above `positive_from` in each channel.
    Raises NoRootError if there is no root, or if its functional is not positive. With `coefficients` or
    `delta`, gives that functional instead: as a combination of the rules, or at those Δ.
    """
    settings = locals().copy()
    from polyakov.theories.identical import commands

    return _frame(commands.bound(settings))


@own_arithmetic()
def series(*, delta_phi: Number = 1, order: int = 4, symmetry: str | None = None) -> "DataFrame":
    """The Taylor coefficients in γ0 of the low spectrum at infinite truncation, with error bars.

    For the quartic coupling of a boson, with no symmetry or with "O(N)".
    """
    settings = locals().copy()
    from polyakov.theories.identical import commands

    return _frame(commands.series(settings))


@own_arithmetic()
def solve_mixed(
    *,
    gamma0: Number,
    gamma0_triple: Number | None = None,
    gamma0_quartic: Number | None = None,
    delta_phi: Number = 1,
    n_max: Number = 4,
    m_max: int | None = None,
    k_max: int | None = None,
) -> "DataFrame":
    """The square system of ⟨φφφφ⟩, ⟨φφφ²φ²⟩ and ⟨φ²φ²φ²φ²⟩. Couplings left out are those of pure Φ⁴."""
    settings = locals().copy()
    from polyakov.theories.mixed import commands

    return _spectrum(commands.point(settings))


@own_arithmetic()
def run_study(**settings: object) -> "DataFrame":
    """The spectrum along a path, as in results/<study>/spectrum.csv. Keywords are a study's config keys.

    Where the branch ends, the rows so far are kept, and `status` and `note` say where and why.
    """
    from polyakov.analysis.scan import scan
    from polyakov.base.progress import progress
    from polyakov.pipeline.frames import frame_of_steps
    from polyakov.theories import checked_theory

    theory = checked_theory(settings)
    return frame_of_steps(list(scan(theory, progress(theory.moves, "steps"))), theory)


def load(path: str | PathLike[str]) -> "DataFrame":
    """A study's stored results, such as "results/flow", with the columns of its spectrum.csv."""
    from polyakov.pipeline.frames import load_frame

    return load_frame(path)


@own_arithmetic()
def plot(
    frame: "DataFrame", figure: str = "spectrum", *, overlay: "DataFrame | Iterable[DataFrame]" = ()
) -> "Figure":
    """One of the workflow's figures, from a frame of `load` or `run_study`, over those in `overlay`.

    Your own Matplotlib style and backend are neither used nor changed.
    """
    from polyakov.pipeline.plots import plot_frame

    return plot_frame(frame, figure, overlay)


@own_arithmetic()
def correlator(frame: "DataFrame", z: Number | Iterable[Number]) -> "DataFrame":
    """G(z) for 0 < z < 1, summed from the blocks of each solution in the frame, for each channel."""
    from polyakov.pipeline.frames import correlator_frame

    return correlator_frame(frame, z)
