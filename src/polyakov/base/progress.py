"""Progress on standard error, for someone who is watching."""

import sys
from collections.abc import Iterable
from typing import TypeVar

T = TypeVar("T")


def _watched() -> bool:
    return sys.stderr.isatty() or "ipykernel" in sys.modules


def progress(items: Iterable[T], label: str) -> Iterable[T]:
    if not _watched():
        return items
    from tqdm import tqdm

    return tqdm(items, desc=label, delay=1, leave=False)


def announce(message: str) -> None:
    if _watched():
        print(message, file=sys.stderr, flush=True)
