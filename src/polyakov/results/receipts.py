"""A result's receipt: the key of the recipe that made it, its settings, and the software.

A stored format holds it in `made_from`, under its own checksum. Any other result has it in a hidden file
beside it, with the result's hash.
"""

import hashlib
import json
from collections.abc import Mapping
from contextlib import suppress
from pathlib import Path

from polyakov.base.errors import InputError
from polyakov.base.rows import Json
from polyakov.base.storage import PathLike, load_made_from, write_text

Receipt = Mapping[str, Json]
_PARTS = {"key", "settings", "entries", "versions"}
_STORED, _EXPORTED = (".json", ".npz"), (".csv", ".wl", ".tex", ".pdf", ".png")


def _beside(path: Path) -> Path:
    return path.with_name(f".{path.name}.made")


def _hash(path: Path) -> str:
    return hashlib.sha256(path.read_bytes()).hexdigest()


def attach(file: PathLike, receipt: Receipt) -> None:
    path = Path(file)
    if path.suffix not in _STORED:
        write_text(_beside(path), json.dumps({"sha256": _hash(path), "receipt": receipt}) + "\n")


def read_receipt(file: PathLike) -> Receipt:
    """Empty if the file has none, or was changed since. A stored file that is damaged is an error."""
    path = Path(file)
    if path.suffix in _STORED:
        return load_made_from(path).get("receipt", {})
    with suppress(OSError, ValueError, KeyError, TypeError, AttributeError):
        record = json.loads(_beside(path).read_bytes())
        if record["sha256"] == _hash(path) and record["receipt"].keys() >= _PARTS:
            return record["receipt"]
    return {}


def receipt_or_none(file: PathLike) -> Receipt:
    """Also empty if the file is missing or damaged."""
    with suppress(InputError):
        return read_receipt(file)
    return {}


def all_receipts(results: Path) -> dict[str, Receipt]:
    """Of every file that a job may have made, by its name within `results`."""
    paths = [results / "comparison.csv"]
    for folder in results.glob("[!.]*"):  # one by one, since a folder may be a link
        paths += [] if folder.name == "logs" else folder.rglob("[!.]*")
    return {
        path.relative_to(results).as_posix(): receipt_or_none(path)
        for path in sorted(paths)
        if (path.suffix in _STORED + _EXPORTED or path.name == "summary.txt") and path.is_file()
    }
