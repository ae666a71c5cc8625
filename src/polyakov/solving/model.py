"""A model: named variables, and the rules as a sum of terms in them."""

from abc import ABC, abstractmethod
from collections.abc import Sequence
from functools import lru_cache
from typing import Any, NamedTuple, Protocol

import numpy as np

from polyakov.tables.pieces import Array, Pieces

# A state is the variables followed by these two constants.
ZERO, ONE = -2, -1
Row = dict[str, Any]
_identity = lru_cache(maxsize=4)(np.eye)


class Variable(NamedTuple):
    """Solvers see (value) × exp(rate × anomalous dimension) / scale, which is of order one."""

    name: str
    free: float = 0.0
    scale: float = 1.0
    anomalous: str | None = None
    rate: float = 0.0

    @property
    def is_dimension(self) -> bool:
        return "gamma" in self.name or "dimension" in self.name


class Term(Protocol):
    def value(self, state: Array, xp: Any) -> Array:
        """The term's part of the scaled rules, [..., rule]."""

    def linearise(self, state: np.ndarray) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        """Its value, the size of what was added up, and its Jacobian [..., rule, state]."""


class Operator(NamedTuple):
    """An operator at table position base + state[offset], with weight state[first] × state[second]."""

    base: float
    offset: int
    first: int
    second: int = ONE


class OperatorSum:
    """Σ weight × rules(Δ) over operators that share a table, placed at `rows` of `count` rules."""

    def __init__(self, pieces: Pieces, operators: Sequence[Operator], rows: slice, count: int) -> None:
        self.pieces = pieces
        self.base, self.offset, self.first, self.second = map(np.array, zip(*operators, strict=True))
        self._placement = None if rows == slice(0, count) else np.eye(count)[rows]

    def _place(self, values: Array) -> Array:
        return values if self._placement is None else values @ self._placement

    def value(self, state: Array, xp: Any) -> Array:
        weights = state[..., self.first] * state[..., self.second]
        return self._place(
            (weights[..., None] * self.pieces(self.base, state[..., self.offset], xp)).sum(axis=-2)
        )

    def linearise(self, state: np.ndarray) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        values, slopes = map(self._place, self.pieces.with_slopes(self.base, state[..., self.offset]))
        first, second = state[..., self.first, None], state[..., self.second, None]
        weights, pick = first * second, _identity(state.shape[-1])
        jacobian = values.mT @ (second * pick[self.first] + first * pick[self.second])
        jacobian += slopes.mT @ (weights * pick[self.offset])
        parts = weights * values
        return parts.sum(axis=-2), abs(parts).sum(axis=-2), jacobian


class Model(ABC):
    variables: list[Variable]
    levels: np.ndarray  # each rule's n, for the weights F_ref^−n
    rule_scales: np.ndarray  # what each rule was divided by
    identity: np.ndarray  # the identity's part of the scaled rules
    terms: list[Term]
    interpolation_error: float

    @property
    def names(self) -> list[str]:
        return [variable.name for variable in self.variables]

    @abstractmethod
    def spectrum(self, values: dict[str, float]) -> list[Row]:
        """A row for each operator: family, n, dimension, coefficient, and whatever else it has."""

    def crossing(self, values: dict[str, float]) -> dict[str, float]:
        """The violation of each position-space crossing equation, where the model knows them."""
        return {}

    def first_order(self, values: dict[str, float]) -> dict[str, float]:
        """Perturbative values, where the model knows them."""
        return {}

    def extended(self, values: dict[str, float], larger: "Model") -> dict[str, float]:
        """A start for a larger truncation. What it leaves out starts at its free value."""
        return values

    def truncation_powers(self, values: dict[str, float]) -> list[float]:
        """The powers of 1/n_max in the truncation error, lowest first."""
        return []

    def limit(self, values: dict[str, float], margin: float) -> str | None:
        """Why the model stops making sense, if `values` are less than `margin` inside its range."""
        return None
