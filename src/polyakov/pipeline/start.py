"""What a run starts with: its settings and the user's own tables. Later edits do not reach its jobs."""

import hashlib
import json
import tempfile
from collections.abc import Iterator, Sequence
from pathlib import Path

from polyakov.base.errors import InputError
from polyakov.base.storage import PathLike, write_text
from polyakov.config.files import read_overrides
from polyakov.config.settings import Settings, load_settings, own_files
from polyakov.theories import make_theory


def _own_tables(settings: Settings) -> Iterator[tuple[str, bytes]]:
    for name, theory in settings.theories.items():
        for spec in own_files(theory):
            try:
                yield name, Path(spec.path).read_bytes()
            except OSError as error:
                raise InputError(f"cannot read {spec.path}: {error.strerror}") from None


class Start:
    def __init__(self, settings: Settings, own_tables: dict[str, str]) -> None:
        self.settings, self.own_tables = settings, own_tables  # the hash of each study's
        self._copies = tempfile.TemporaryDirectory(prefix="polyakov")

    @classmethod
    def read(cls, workflow_folder: PathLike, files: Sequence[PathLike], overrides: Sequence[str]) -> "Start":
        """From this folder's config.yaml, or else the packaged one."""
        base = Path("config.yaml") if Path("config.yaml").exists() else Path(workflow_folder, "config.yaml")
        start = cls(load_settings([base, *files], read_overrides(overrides)), {})
        for name, content in _own_tables(start.settings):
            start.own_tables[name] = hashlib.sha256(content).hexdigest()
            try:
                Path(start.copy_of_table(name)).write_bytes(content)
            except OSError as error:
                raise InputError(f"cannot write in {start._copies.name}: {error.strerror}") from None
        return start

    def copy_of_table(self, study: str) -> str:
        """It lasts as long as this process, which is the one that starts the job that reads it."""
        return str(Path(self._copies.name, study))

    def save(self) -> Path:
        """For cluster jobs. They may outlive this process, so the file stays."""
        studies = {name: theory.study.model_dump() for name, theory in self.settings.theories.items()}
        text = json.dumps({"studies": studies, "own_tables": self.own_tables})
        path = Path(".snakemake", "settings", f"{hashlib.sha256(text.encode()).hexdigest()[:32]}.json")
        write_text(path, text)
        return path.absolute()

    @classmethod
    def load(cls, path: PathLike) -> "Start":
        saved = json.loads(Path(path).read_bytes())
        theories = {name: make_theory(study, None) for name, study in saved["studies"].items()}
        return cls(Settings(theories, [], compare_with_paper=False), saved["own_tables"])
