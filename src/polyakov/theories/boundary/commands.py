"""The question about a boundary that the public function and command ask."""

from polyakov.base import fields
from polyakov.base.rows import Json
from polyakov.solving.theory import Theory
from polyakov.theories import checked_theory


def point(settings: Json) -> Theory:
    """The study of one spectrum."""
    return checked_theory({"system": "boundary"} | fields.given(settings))
