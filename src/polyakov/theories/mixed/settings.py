"""The settings of the mixed correlators. docs/mixed.md explains each key."""

from typing import Annotated, Literal, Self

from pydantic import model_validator

from polyakov.base.fields import Listed, NMax, Number, SettingError, whole
from polyakov.solving.study import ComputedStudy

MOST_N, MOST_LEVEL = 16, 32
_Top = Annotated[int, whole(0, MOST_N)]


class MixedStudy(ComputedStudy):
    n_max: NMax = 4
    gamma0: Number = 0.0
    gamma0_triple: Number | None = None
    gamma0_quartic: Number | None = None
    m_max: _Top | None = None
    k_max: Annotated[int, whole(1, MOST_LEVEL)] | None = None
    p_max: _Top | None = None
    q_max: _Top | None = None
    starts: Annotated[list[Literal["free", "single"]], Listed] = []

    @model_validator(mode="after")
    def _truncations(self) -> Self:
        for key in ("m_max", "k_max", "p_max", "q_max", "starts"):
            if self.n_max == "inf" and getattr(self, key) not in (None, []):
                raise SettingError((key,), "leave this out with n_max = inf, where every truncation grows")
        if self.n_max != "inf" and self.n_max > MOST_N:
            raise SettingError(("n_max",), f"the mixed system supports up to {MOST_N}")
        return self
