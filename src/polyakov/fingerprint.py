"""A hash of the library's source, so that nothing made by other code is taken for current."""

import hashlib
from functools import cache
from pathlib import Path

_PACKAGE = Path(__file__).parent
# In the order in which data flows: each stage depends on those before it.
_STAGES = {
    "tables": ("complex_step.py", "numerals.py", "storage.py", "sumrules", "tables"),
    "steps": ("config", "problems", "systems", "solvers", "branch", "statistics", "scan.py"),
    "reports": ("formats", "reports", "pipeline"),
    "figures": ("figures",),
}
_IMPORTS = ("text.py", "formats")


def _hash(parts: tuple[str, ...]) -> str:
    digest = hashlib.sha256()
    for part in parts:
        path = _PACKAGE / part
        for file in sorted(path.rglob("*.*")) if path.is_dir() else [path]:
            if file.suffix in (".py", ".csv"):
                digest.update(file.read_bytes())
    return digest.hexdigest()[:12]


@cache
def fingerprint(stage: str) -> str:
    if stage == "imports":  # a user's own table
        return _hash(_STAGES["tables"] + _IMPORTS)
    names = list(_STAGES)
    return _hash(tuple(part for name in names[: names.index(stage) + 1] for part in _STAGES[name]))
