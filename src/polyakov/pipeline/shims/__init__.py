"""Ways round a fault or a slowness of Snakemake. Only here are its undocumented names used."""

import sys
from collections.abc import Iterator
from contextlib import contextmanager

_said: set[str] = set()


@contextmanager
def optional(consequence: str) -> Iterator[None]:
    """If a name that the block needs is gone, the run says so and goes on."""
    try:
        yield
    except (AttributeError, ImportError) as error:
        if consequence not in _said:
            print(f"Note: this Snakemake is not as expected ({error}), so {consequence}.", file=sys.stderr)
        _said.add(consequence)
