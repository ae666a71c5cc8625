"""Whatever a user does to a folder, a run ends with the files of a clean one.

POLYAKOV_HISTORIES=50 tries more of them.
"""

import os
import random
import shutil

import pytest
from helpers import SHORT_CONFIG, contents, named_as_left_over, remade, scramble_dates, snakemake

from polyakov.config.settings import load_settings
from polyakov.pipeline.plan import Plan
from polyakov.pipeline.recipe import keys_behind
from polyakov.results.receipts import read_receipt

EDITS = [
    ("n_max: 3", "n_max: 2"),
    ("0.2, ", "0.25, "),
    (", 0.3]", "]"),
    ("newton", "newton, steps_per_job: 2"),
]


class History:
    """Each public method is one thing that a user may do."""

    def __init__(self, folder, rng):
        self.folder, self.rng = folder, rng

    def edit(self):
        text = SHORT_CONFIG
        for old, new in self.rng.sample(EDITS, self.rng.choice([0, 1, 1, 2])):
            text = text.replace(old, new)
        (self.folder / "config.yaml").write_text(text)

    def copy(self):
        self.folder = shutil.copytree(self.folder, self.folder.with_name(f"{self.folder.name}_"))
        scramble_dates(self.folder, self.rng)

    def delete_a_result(self):
        files = [path for path in sorted(self.folder.glob("results/**/*.*")) if "logs" not in path.parts]
        self.rng.choice(files).unlink()

    def delete_snakemakes_records(self):
        shutil.rmtree(self.folder / ".snakemake", ignore_errors=True)

    def run(self, *flags):
        plan = Plan(load_settings([self.folder / "config.yaml"], {}))
        keys = keys_behind(plan.last_recipes(["flow"]))
        name = self.rng.choice(sorted(keys))
        snakemake(self.folder, f"results/{name}", *flags)
        assert read_receipt(self.folder / "results" / name)["key"] == keys[name]

    def force(self):
        self.run("--force")


@pytest.mark.slow
@pytest.mark.parametrize("seed", range(int(os.environ.get("POLYAKOV_HISTORIES", 2))))
def test_any_history_ends_with_the_files_of_a_clean_run(clean, folder, seed):
    history = History(folder, rng := random.Random(seed))
    deeds = [name for name in vars(History) if not name.startswith("_")]
    deeds += ["edit", "edit", "run", "run", "delete_a_result"]
    for deed in rng.sample(deeds, len(deeds)):
        print(deed)
        getattr(history, deed)()

    (history.folder / "config.yaml").write_text(SHORT_CONFIG)
    left_over = named_as_left_over(snakemake(history.folder))
    found, expected = contents(history.folder), contents(clean)
    assert found.keys() - expected.keys() == left_over
    for name in left_over:
        (history.folder / "results" / name).unlink()
    if left_over:  # settings.yaml has described them too
        assert "Nothing to be done" in snakemake(history.folder)
    assert contents(history.folder) == expected
    assert remade(history.folder) == set()
