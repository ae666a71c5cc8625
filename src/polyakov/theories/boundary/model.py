"""The model of a boundary. Its unknowns are the boundary dimensions: all coefficients follow from them."""

import math
from collections.abc import Sequence
from fractions import Fraction
from types import ModuleType

import numpy as np

from polyakov.solving.model import Equation, Exchanged, Model, Operator, Values
from polyakov.tables.pieces import Array
from polyakov.theories.boundary.ansatz import HIGHEST, LOWEST, Ansatz
from polyakov.theories.boundary.correlator import Correlator
from polyakov.theories.boundary.rules import solve_linear

_FAR_FROM_FREE = 0.1  # of Δφ from d/2 − 1: the 2d Ising model lies just beyond it
_ON_A_ZERO, _AT_A_ROOT = 1e-7, 1e-4  # distances in h
_NOISE = 1e-13  # far above what the nudges off round inputs leave in a number
_POOR_CROSSING = 0.05


class Corrections:
    """The rules with the coefficients eliminated, as the distance of each dimension from its root.

    That is Newton's correction, so at a root the Jacobian is 1, and it is taken to be 1 everywhere.
    """

    def __init__(self, model: "BoundaryModel", size: float) -> None:
        self._model, self._size = model, size

    def _at(self, gammas: np.ndarray) -> np.ndarray:
        ansatz, unknown = self._model.ansatz, self._model.unknown(gammas)
        known = gammas[ansatz.unknown :] - [float(h - ansatz.s) for h in ansatz.known]
        solution = None if unknown is None else solve_linear(ansatz, unknown)
        return np.append(-solution.corrections if solution else np.full(ansatz.unknown, np.nan), known)

    def value(self, state: Array, xp: ModuleType) -> Array:
        gammas = state[..., :-2]
        if xp is np:
            return np.apply_along_axis(self._at, -1, gammas)
        import jax

        fixed = jax.lax.stop_gradient(gammas)
        found = jax.pure_callback(lambda x: self._at(np.asarray(x)), fixed, fixed, vmap_method="sequential")
        return found + (gammas - fixed)

    def linearise(self, state: np.ndarray) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        value = self.value(state, np)
        jacobian = np.zeros((*value.shape, state.shape[-1])) + np.eye(value.shape[-1], state.shape[-1])
        return value, self._size * (1 + abs(state[..., :-2])), jacobian


class BoundaryModel(Model):
    def __init__(self, ansatz: Ansatz, guesses: Sequence[float] = (), rough: bool = False) -> None:
        """A `rough` root is left at 1e-6, since `spectrum` squares that error."""
        self.ansatz, self._from_free = ansatz, not guesses
        variables = ansatz.variables(guesses)
        equations = [Equation(variable.name, 0, 1, 0) for variable in variables]
        operators = [Exchanged("boundary", v.level, float(ansatz.s), v.name, ()) for v in variables]
        super().__init__(variables, equations, operators)
        self.terms.append(Corrections(self, 2e8 if rough else 1))

    def unknown(self, gammas: np.ndarray) -> tuple[Fraction, ...] | None:
        """The unknown dimensions, if they are in range."""
        own, s = gammas[: self.ansatz.unknown].tolist(), self.ansatz.s
        return tuple(s + Fraction(x) for x in own) if all(LOWEST <= s + x <= HIGHEST for x in own) else None

    def _unknown_at(self, values: Values) -> tuple[Fraction, ...] | None:
        return self.unknown(np.array([values[variable.name] for variable in self.variables]))

    def numbers(self, values: Values, side: int = 0) -> np.ndarray:
        """[operator, dimension or coefficient] of the bulk, known and unknown operators, in that order."""
        ansatz, unknown = self.ansatz, self._unknown_at(values)
        found = np.full((len(ansatz.bulk) + len(self.variables), 2), np.nan)
        given = len(found) - ansatz.unknown
        found[:given, 0] = [*ansatz.bulk, *ansatz.known]
        if unknown is not None and (solution := solve_linear(ansatz, unknown, side)):
            steps = solution.corrections * (abs(solution.corrections) < _AT_A_ROOT).all()
            found[given:, 0] = [h + Fraction(step) for h, step in zip(unknown, steps.tolist(), strict=True)]
            found[:, 1] = solution.weights[1 : 1 + len(found)]
        return found

    def listed(self, numbers: np.ndarray, spreads: np.ndarray) -> list[Operator]:
        """Each family in rising dimension. The lowest boundary operator sets the surface exponents."""
        d, bulk = float(self.ansatz.d), len(self.ansatz.bulk)
        operators = []
        for family, rows in (("bulk", range(bulk)), ("boundary", range(bulk, len(numbers)))):
            for n, row in enumerate(sorted(rows, key=lambda row: numbers[row, 0])):
                names = ("dimension", "coefficient", "dimension_spread", "coefficient_spread")
                entry = dict(zip(names, [*numbers[row].tolist(), *spreads[row].tolist()], strict=True))
                leads = family == "boundary" and n == 0 and 0 not in self.ansatz.known
                h = entry["dimension"] if leads else math.nan
                operators.append(
                    Operator(family, n, entry | {"eta_parallel": 2 * h + 2 - d, "y_h1": d - 1 - h})
                )
        return operators

    def spectrum(self, values: Values) -> list[Operator]:
        numbers = self.numbers(values)
        return self.listed(numbers, np.full_like(numbers, np.nan))

    def correlator(self, values: Values) -> Correlator | None:
        unknown = self._unknown_at(values)
        if unknown is None or (solution := solve_linear(self.ansatz, unknown)) is None:
            return None
        return Correlator(self.ansatz, unknown, solution)

    def crossing(self, values: Values) -> Values:
        correlator = self.correlator(values)
        return correlator.crossing_columns() if correlator else {}

    def is_unitary(self, spectrum: list[Operator]) -> bool:
        """A bulk coefficient may have either sign."""
        d = float(self.ansatz.d)
        bulk = [
            float(self.ansatz.delta_phi),
            *(o.numbers["dimension"] for o in spectrum if o.family == "bulk"),
        ]
        boundary = [o.numbers for o in spectrum if o.family == "boundary"]
        return min(bulk) >= d / 2 - 1 - 1e-12 and all(
            x["coefficient"] >= -1e-14
            and (x["dimension"] == 0 or x["dimension"] >= max(0, d - 3) / 2 - 1e-12)
            for x in boundary
        )

    def remarks(self, values: Values, crossing: Values) -> list[str]:
        ansatz, remarks = self.ansatz, []
        violation = max(crossing.values(), default=0)
        if (gamma := abs(ansatz.delta_phi - ansatz.d / 2 + 1)) > _FAR_FROM_FREE and violation > 1e-12:
            remarks.append(
                f"the field is far from free (Δφ is {float(gamma):.3g} from d/2 − 1), where the error can be "
                "several times the spread"
            )
        if violation > _POOR_CROSSING:
            remarks.append(f"the two channels differ by {violation:.0%} in position space")
        return remarks

    def fault(self, values: Values) -> str | None:
        """Why a zero of the corrections is no root after all."""
        numbers, zero = self.numbers(values), float(self.ansatz.first_zero)
        if not np.isfinite(numbers).all():
            return "the rules are singular at these inputs"
        for h in numbers[len(numbers) - self.ansatz.unknown :, 0]:
            if h > zero - 1 and abs(math.remainder(h - zero, 2)) < _ON_A_ZERO:
                return f"a boundary dimension lies at {h:.6g}, where all its sum rules vanish"
        return None

    def _settled(self, values: Values) -> tuple[np.ndarray, np.ndarray]:
        """The numbers, and whether each is the same when the inputs are approached from another side."""
        numbers, other = self.numbers(values), self.numbers(values, side=1)
        return numbers, abs(numbers - other) <= 1e-10 * abs(numbers)

    def limits(self, values: Values) -> np.ndarray:
        """The numbers, with an exact zero for a coefficient that only the side of approach sets."""
        numbers, settled = self._settled(values)
        return np.where(~settled & (abs(numbers) < _NOISE), 0, numbers)

    def singularity(self, values: Values) -> str | None:
        """What has no limit at these inputs, if anything."""
        numbers, settled = self._settled(values)
        for row, column in np.argwhere(~settled & ~(abs(numbers - self.numbers(values, side=1)) < _NOISE)):
            family = "bulk" if row < len(self.ansatz.bulk) else "boundary"
            what = ("dimension", "coefficient")[column]
            return (
                f"these inputs are a singular point of the rules, where the {what} of the {family} operator "
                f"at {numbers[row, 0]:.6g} has no finite limit; move an input a little"
            )
        return None

    def limit(self, values: Values, margin: float) -> str | None:
        zero = self.ansatz.first_zero
        if self._from_free and values["gamma0"] > zero - self.ansatz.s - margin:
            return f"h reaches {float(zero):.6g}, where its sum rules vanish and its coefficient diverges"
        if not all(LOWEST + margin <= o.dimension(values) <= HIGHEST - margin for o in self.operators):
            return f"a boundary dimension leaves the supported range, {LOWEST} to {HIGHEST}"
        return None
