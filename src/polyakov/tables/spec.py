"""What identifies a computed table, and its file name."""

import math
import re
from dataclasses import dataclass, replace

from polyakov.base.errors import InputError
from polyakov.base.numerals import spell
from polyakov.diagrams.rule_set import RuleSet

_NODES_PER_UNIT = {"high_order": 8, "hermite": 128}
_NAME = re.compile(r"([a-z+-]+)_([^_]+)(?:_([^_]+))?_k(\d+)_to(\d+)_by(\d+)")


@dataclass(frozen=True)
class TableSpec:
    rule_set: RuleSet
    reach: int  # the largest Δ
    nodes_per_unit: int
    interpolation: str = "high_order"  # how the table is to be fitted; not a part of its name

    @classmethod
    def covering(
        cls,
        rule_set: RuleSet,
        dimension: float = 0,
        interpolation: str = "high_order",
        nodes_per_unit: int | None = None,
    ) -> "TableSpec":
        """A table for these rules up to `dimension`, rounded up so that similar studies share it."""
        unit = 16 if rule_set.channel == "single" else 8
        k_max = unit * max(1, math.ceil(rule_set.k_max / unit))
        reach = 32 * math.ceil((max(dimension, float(max(rule_set.towers)) + k_max) + 4) / 32)
        nodes = nodes_per_unit or _NODES_PER_UNIT[interpolation]
        return cls(replace(rule_set, k_max=k_max), reach, nodes, interpolation)

    @property
    def name(self) -> str:
        rules = self.rule_set
        dimensions = [rules.delta_1] if rules.channel == "single" else [rules.delta_1, rules.delta_2]
        sizes = [f"k{rules.k_max}", f"to{self.reach}", f"by{self.nodes_per_unit}"]
        return "_".join([rules.channel, *map(spell, dimensions), *sizes])

    @classmethod
    def from_name(cls, name: str) -> "TableSpec":
        match = _NAME.fullmatch(name)
        if match is None:
            raise InputError(f"{name!r} does not name a table")
        channel, first, second, k_max, reach, nodes = match.groups()
        return cls(RuleSet(channel, float(first), float(second or first), int(k_max)), int(reach), int(nodes))
