"""Results as rows of a table, and data as JSON holds it."""

from typing import Any

Cell = str | float | bool | None
Row = dict[str, Cell]
Json = Any  # what the JSON, YAML and pydantic libraries hand over
