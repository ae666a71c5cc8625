"""A hash of the source that a result depends on, so that nothing made by other code is taken for current."""

import hashlib
import re
from functools import cache
from importlib.util import find_spec
from pathlib import Path

_PACKAGE = Path(__file__).parents[1]
# Also finds imports inside functions. Parsing the source properly would slow every command's start.
_IMPORT = re.compile(r"^ *from polyakov\b([\w.]*) import (\([^)]*\)|.*)", re.MULTILINE)


def _file(module: str) -> Path | None:
    path = _PACKAGE.joinpath(*filter(None, module.split(".")))
    return next((file for file in (path / "__init__.py", path.with_suffix(".py")) if file.is_file()), None)


@cache
def _imports(file: Path) -> frozenset[Path]:
    """The library's files that `file` imports, and the data files beside it that it names."""
    source = file.read_text(encoding="utf-8")
    modules = [
        _file(f"{module}.{name}") or _file(module)
        for module, names in _IMPORT.findall(source)
        for name in re.findall(r"\w+", names.partition("#")[0])
    ]
    data = [file.with_name(name) for name in re.findall(r'"(\w+\.csv)"', source)]
    return frozenset(found for found in modules + data if found is not None and found.is_file())


def _source(root: str | Path) -> Path:
    if isinstance(root, Path):
        return root
    if root.startswith("polyakov.") and (file := _file(root.removeprefix("polyakov."))):
        return file
    spec = find_spec(root)
    assert spec is not None and spec.origin is not None, root
    return Path(spec.origin)


@cache
def fingerprint(*roots: str | Path) -> str:
    """The hash of `roots` (module names or scripts), and of all that they import from the library."""
    files: set[Path] = set()
    pending = set(map(_source, roots))
    while pending:
        files |= pending
        pending = {found for file in pending for found in _imports(file)} - files
    digests = sorted(hashlib.sha256(file.read_bytes()).digest() for file in files)
    return hashlib.sha256(b"".join(digests)).hexdigest()[:12]
