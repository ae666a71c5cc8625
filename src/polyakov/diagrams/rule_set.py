"""Which sum rules belong together: one set for each pair of external dimensions and channel."""

from dataclasses import dataclass
from fractions import Fraction
from typing import NamedTuple

from polyakov.base.errors import InputError
from polyakov.base.numerals import exact, spell

MIXED_CHANNELS = ("even", "odd+", "odd-")


class Rule(NamedTuple):
    functional: str
    n: int

    def __str__(self) -> str:
        return f"{self.functional}_{self.n}"


def require_separate_towers(delta_1: float, delta_2: float) -> None:
    """Refuse the dimensions at which the mixed rules have a pole."""
    if (exact(delta_2) - exact(delta_1)).denominator == 1:
        raise InputError(
            f"Δ2 − Δ1 = {spell(round(delta_2 - delta_1))} is an integer: the double twists 2Δ1 + 2n and "
            "2Δ2 + 2m then coincide, which is a true pole of alpha_11 and alpha_22. Move a dimension off it"
        )


@dataclass(frozen=True)
class RuleSet:
    """The rules up to double-twist level `k_max`, acting on operators of one channel.

    The channel is "single" for four identical scalars, or one of MIXED_CHANNELS for ⟨1122⟩.
    """

    channel: str
    delta_1: float
    delta_2: float
    k_max: int

    def __post_init__(self) -> None:
        if self.channel != "single":
            require_separate_towers(self.delta_1, self.delta_2)

    @classmethod
    def single(cls, delta_phi: float, n_max: int) -> "RuleSet":
        return cls("single", delta_phi, delta_phi, 2 * n_max)

    @property
    def parity(self) -> int:
        return int(self.channel == "odd-")

    @property
    def towers(self) -> tuple[Fraction, Fraction]:
        """The lowest members of the two towers of double twists on which the rules vanish."""
        first, second = exact(self.delta_1), exact(self.delta_2)
        if self.channel.startswith("odd"):
            return (first + second + self.parity,) * 2
        return 2 * first, 2 * second

    @property
    def rules(self) -> list[Rule]:
        half, full = self.k_max // 2 + 1, self.k_max + 1
        if self.channel == "single":
            ranges = {"alpha": range(half), "beta": range(1, half)}
        else:
            ranges = {
                "alpha_11": range(half),
                "alpha_22": range(half),
                "alpha_12": range(full),
                "beta_12": range(2, full),
            }
        return [Rule(name, n) for name, levels in ranges.items() for n in levels]

    def own_twists(self, rule: Rule) -> tuple[int | None, int | None]:
        """For each tower, the member at which `rule` lacks that tower's zero, if there is one."""
        if self.channel == "even":
            return {"alpha_11": (rule.n, None), "alpha_22": (None, rule.n)}.get(rule.functional, (None, None))
        member, other_parity = (rule.n, 0) if self.channel == "single" else divmod(rule.n - self.parity, 2)
        if other_parity or rule.functional in ("alpha_11", "alpha_22"):
            return None, None
        return member, (member if rule.functional.startswith("alpha") else None)
