"""A recipe: all that one job's files depend on, and a key that stands for it."""

import hashlib
import json
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import NamedTuple

from polyakov.base.fingerprint import fingerprint
from polyakov.base.rows import Json
from polyakov.pipeline.plan import as_text
from polyakov.pipeline.versions import source_hash


class Entry(NamedTuple):
    """The value in one of a study's lists that a job stands for, such as one of its `figures`."""

    location: Sequence[str]
    value: Json
    rank: float


@dataclass(eq=False, repr=False)
class Recipe:
    script: Path
    modules: Sequence[str]  # those that the script imports by a name known only when it runs
    outputs: Sequence[str]  # the first is the one that other jobs read
    inputs: Sequence["Recipe"] = ()
    given: Mapping[str, Json] = field(default_factory=dict)  # all else that the script reads
    # What follows is for settings.yaml, and no part of the key.
    settings: Mapping[str, Json] = field(default_factory=dict)  # by study
    entries: Sequence[Entry] = ()

    def __post_init__(self) -> None:
        self._all_source = source_hash(str(self.script.parent))
        self.code = fingerprint(self.script, *self.modules)
        self.reads = {made.outputs[0]: made.key for made in self.inputs}
        parts = [self.code, self.outputs, list(self.reads.items()), self.given]
        self.key: str = hashlib.sha256(json.dumps(parts, sort_keys=True).encode()).hexdigest()[:32]

    def as_text(self) -> str:
        """For the job, which reads it with `pipeline.job`."""
        receipt = {
            "key": self.key,
            "settings": self.settings,
            "entries": self.entries,
            "versions": {"library source hash": source_hash()},
        }
        source = {
            "script": self.script.name,
            "modules": self.modules,
            "hash": self.code,
            "all": self._all_source,
        }
        return as_text({"given": self.given, "reads": self.reads, "source": source, "receipt": receipt})


def keys_behind(recipes: Iterable[Recipe]) -> dict[str, str]:
    """The key of every file that these recipes make, or need on the way."""
    keys: dict[str, str] = {}
    pending = list(recipes)
    while pending:
        if (recipe := pending.pop()).outputs[0] not in keys:
            keys |= dict.fromkeys(recipe.outputs, recipe.key)
            pending += recipe.inputs
    return keys
