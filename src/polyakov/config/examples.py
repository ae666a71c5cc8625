"""`polyakov init`: a config to start from."""

import re
from pathlib import Path

from polyakov.base.errors import InputError
from polyakov.base.fields import in_known_case
from polyakov.base.storage import write_text

_PACKAGE = Path(__file__).parents[1]
# Inside the installed package, or the checkout that an editable install points to.
WORKFLOW = _PACKAGE / "_workflow" if (_PACKAGE / "_workflow").is_dir() else _PACKAGE.parents[1]


def examples() -> dict[str, Path]:
    shipped = sorted((WORKFLOW / "examples").glob("*.yaml"))
    return {path.stem: path for path in shipped} | {"paper": WORKFLOW / "config.yaml"}


def write_example(name: str) -> list[Path]:
    """As config.yaml here, with any table that it reads. If a file is in the way, none is written."""
    known = examples()
    name = in_known_case(Path(name).name.removesuffix(".yaml").replace("-", "_"), known)
    if name not in known:
        raise InputError(f"there is no example {name!r}. The examples are {', '.join(known)}")
    texts = {Path("config.yaml"): known[name].read_text(encoding="utf-8")}
    for table in re.findall(r"^ +table: (\S+)", texts[Path("config.yaml")], re.MULTILINE):
        texts[Path(table)] = (WORKFLOW / table).read_text(encoding="utf-8")
    for path in texts:
        if path.exists() or path.is_symlink():
            raise InputError(f"{path} exists already, and is left as it is. Move it, or use another folder")
    for path, text in texts.items():
        write_text(path, text)
    return list(texts)
