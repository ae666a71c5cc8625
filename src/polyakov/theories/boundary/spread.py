"""How far each number of a root moves under the neighbouring truncations and the inputs' errors."""

from collections.abc import Iterable
from typing import NamedTuple

import numpy as np

from polyakov.solving.model import Values
from polyakov.solving.problem import Problem
from polyakov.solving.solvers.newton import contract
from polyakov.theories.boundary.ansatz import Ansatz
from polyakov.theories.boundary.model import BoundaryModel

_REACH = 1.0  # of a first step: a dimension further off than half the spacing of a tower is another's
_ADDED_ABOVE = (1, 3, 5, 7)  # where an added operator is looked for, above the highest one


class Spread(NamedTuple):
    numbers: np.ndarray  # as BoundaryModel.numbers
    lacking: list[str]  # the neighbours that have no root


def _root(ansatz: Ansatz, gammas: list[float], reach: float = _REACH) -> np.ndarray | None:
    """The numbers of the root that Newton's method contracts to, from these unknown h − s."""
    model = BoundaryModel(ansatz, rough=True)
    problem = Problem(model, {})
    root = contract(problem, problem.scaled({f"gamma{n}": x for n, x in enumerate(gammas)}), reach)
    if root is None or model.fault(values := problem.values(root.x)):
        return None
    return model.numbers(values)


def _with_another_operator(ansatz: Ansatz, gammas: list[float]) -> np.ndarray | None:
    """The numbers of the others, if it has a root well above them."""
    top = max([*gammas, *(float(h - ansatz.s) for h in ansatz.known)])
    for above in _ADDED_ABOVE:
        found = _root(ansatz._replace(unknown=ansatz.unknown + 1), [*gammas, top + above], 2 * _REACH)
        if found is not None and found[-1, 0] > found[len(ansatz.bulk) : -1, 0].max() + _REACH:
            return found[:-1]
    return None


def _neighbours(ansatz: Ansatz, gammas: list[float]) -> dict[str, np.ndarray | None]:
    found = {"a contact more": _root(ansatz._replace(contacts=ansatz.contacts + 1), gammas)}
    if ansatz.contacts > 1 - ansatz.p:  # Neumann conditions need one
        found["a contact fewer"] = _root(ansatz._replace(contacts=ansatz.contacts - 1), gammas)
    top = ansatz.bulk.index(max(ansatz.bulk))
    fewer = _root(ansatz._replace(bulk=ansatz.bulk[:top] + ansatz.bulk[top + 1 :]), gammas)
    dropped = [float(ansatz.bulk[top]), 0]
    found["the top bulk operator dropped"] = None if fewer is None else np.insert(fewer, top, dropped, axis=0)
    return found


def spread(ansatz: Ansatz, values: Values, numbers: np.ndarray, shifted: Iterable[Ansatz]) -> Spread:
    """The largest change under a neighbouring truncation, plus in quadrature those under `shifted` inputs."""
    gammas = [values[f"gamma{n}"] for n in range(ansatz.unknown)]
    neighbours = _neighbours(ansatz, gammas)
    lacking = [name for name, found in neighbours.items() if found is None]
    roots = [*neighbours.values(), _with_another_operator(ansatz, gammas)]
    changes = [abs(found - numbers) for found in roots if found is not None]
    largest = np.max(changes, axis=0) if changes else np.full_like(numbers, np.nan)
    squares = np.zeros_like(numbers)
    for other in shifted:
        if (found := _root(other, gammas)) is None:
            lacking.append("an input moved by its error")
        else:
            squares += (found - numbers) ** 2
    return Spread(largest + np.sqrt(squares), list(dict.fromkeys(lacking)))
