"""What identifies a computed table, and its file name."""

import math
import re
from abc import ABC, abstractmethod
from collections.abc import Iterable
from dataclasses import dataclass, replace
from functools import lru_cache

from polyakov.base.errors import InputError
from polyakov.base.numerals import spell
from polyakov.diagrams.rule_set import RuleSet
from polyakov.tables.table import Table

LOWEST_DIMENSION = 0.01  # where a table starts if its rules have a pole at Δ = 0
_NODES_PER_UNIT = {"high_order": 8, "hermite": 128}
_NAME = re.compile(r"([a-z+-]+)_([\d._]+)_k(\d+)_to(\d+)_by(\d+)")


@dataclass(frozen=True)
class TableSpec:
    rule_set: RuleSet
    reach: int  # the largest Δ
    nodes_per_unit: int
    interpolation: str = "high_order"  # how the table is to be fitted; not a part of its name

    @classmethod
    @lru_cache(maxsize=256)  # every step of a plan asks for its tables
    def covering(
        cls,
        rule_set: RuleSet,
        dimension: float = 0,
        interpolation: str = "high_order",
        nodes_per_unit: int | None = None,
    ) -> "TableSpec":
        """A table for these rules up to `dimension`, rounded up so that similar studies share it."""
        unit = 16 if rule_set.equal_externals else 8
        k_max = unit * max(1, math.ceil(rule_set.k_max / unit))
        reach = 32 * math.ceil((max(dimension, float(max(rule_set.towers)) + k_max) + 4) / 32)
        nodes = nodes_per_unit or _NODES_PER_UNIT[interpolation]
        return cls(replace(rule_set, k_max=k_max), reach, nodes, interpolation)

    @property
    def name(self) -> str:
        rules = self.rule_set
        sizes = [f"k{rules.k_max}", f"to{self.reach}", f"by{self.nodes_per_unit}"]
        return "_".join([rules.kind, *map(spell, rules.dimensions), *sizes])

    @classmethod
    def from_name(cls, name: str, rule_sets: Iterable[type[RuleSet]]) -> "TableSpec":
        if match := _NAME.fullmatch(name):
            kind, dimensions, k_max, reach, nodes = match.groups()
            for rules in rule_sets:
                if kind in rules.kinds:
                    rule_set = rules(kind, tuple(map(float, dimensions.split("_"))), int(k_max))
                    return cls(rule_set, int(reach), int(nodes))
        raise InputError(f"{name!r} does not name a table")


@dataclass(frozen=True)
class FileSpec(ABC):
    """A table that is read from a file."""

    name = "own_table"
    path: str
    interpolation: str

    @abstractmethod
    def read(self) -> Table: ...


Spec = TableSpec | FileSpec
