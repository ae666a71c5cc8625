"""An interpolant: named rules as differentiable functions of Δ."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from polyakov.base.errors import InputError
from polyakov.base.rows import Json
from polyakov.base.storage import PathLike, load_arrays, save_arrays
from polyakov.tables.pieces import Pieces


@dataclass(frozen=True, eq=False)
class Interpolant:
    made_from: dict[str, Json]
    rules: tuple[str, ...]
    origin: float
    pieces: Pieces  # against Δ − origin
    error: float  # measured between the nodes, relative to the rule's local size
    far: Pieces | None = None

    @property
    def domain(self) -> tuple[float, float]:
        return self.origin + self.pieces.edges[0], self.origin + self.pieces.edges[-1]

    def require(self, deltas: Sequence[float] | np.ndarray) -> None:
        low, high = self.domain
        for delta in deltas:
            if not low <= delta <= high:
                raise InputError(f"Δ = {delta:g} is outside the table, which covers {low:g} to {high:g}")

    def __call__(self, deltas: Sequence[float] | np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """Values and derivatives as [Δ, rule]. A Δ outside the table is an error."""
        self.require(deltas)
        return self.pieces.with_slopes(-self.origin, np.asarray(deltas, dtype=float))

    def indices(self, rules: Sequence[str]) -> list[int]:
        position = {rule: index for index, rule in enumerate(self.rules)}
        return [position[rule] for rule in rules]

    def save(self, path: PathLike) -> None:
        arrays = {"rules": self.rules, "origin": self.origin, "error": self.error} | vars(self.pieces)
        if self.far is not None:
            arrays |= {f"far_{key}": value for key, value in vars(self.far).items()}
        save_arrays(path, "interpolant", self.made_from, arrays)

    @classmethod
    def load(cls, path: PathLike) -> "Interpolant":
        made_from, arrays = load_arrays(path, "interpolant")

        def pieces(prefix: str) -> Pieces:
            return Pieces(*(arrays[prefix + key] for key in ("edges", "centres", "coefficients")))

        rules, far = tuple(map(str, arrays["rules"])), pieces("far_") if "far_edges" in arrays else None
        return cls(made_from, rules, float(arrays["origin"]), pieces(""), float(arrays["error"]), far)
