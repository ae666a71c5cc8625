"""Ways round a fault or a slowness of Snakemake. Only here are its undocumented names used."""

import sys
from collections.abc import Iterator
from contextlib import contextmanager
from functools import cache


@cache
def _say_once(line: str) -> None:
    print(line, file=sys.stderr)


@contextmanager
def optional(consequence: str) -> Iterator[None]:
    """If a name that the block needs is gone, the run says so and goes on."""
    try:
        yield
    except (AttributeError, ImportError) as error:
        _say_once(f"Note: this Snakemake is not as expected ({error}), so {consequence}.")
