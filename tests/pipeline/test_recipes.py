"""Which files a change makes stale, and how files made at different times are described."""

import json
import re

import pytest
import yaml
from helpers import ROOT

from polyakov.config.files import merged
from polyakov.config.settings import load_settings
from polyakov.pipeline.plan import Plan
from polyakov.pipeline.provenance import settings_text
from polyakov.pipeline.recipe import keys_behind
from polyakov.pipeline.recipes import Recipes
from polyakov.pipeline.start import Start

STUDIES = {
    "under": {"path": [0.1, 0.2], "figures": []},
    "over": {"path": 0.1, "overlay": "under", "ensemble": {"from": 0, "at": 0.1, "n_max": [2, 3]}},
    "own": {
        "table": str(ROOT / "examples/own_table.m"),
        "identity": {},
        "start": "2:2",
        "tune": "dimension0",
    },
}


def recipes_of(content="first", **changes):
    plan = Plan(load_settings([], {"studies": merged(STUDIES, changes)}))
    return Recipes(plan, ROOT / "scripts", {"own": content})


def keys(recipes):
    return keys_behind(recipe for name in STUDIES for recipe in recipes.of_study(name))


def stale(**changes):
    """Without suffixes."""
    before, after = keys(recipes_of()), keys(recipes_of(**changes))
    return {path.removeprefix("results/").rpartition(".")[0] for path, _ in after.items() - before.items()}


def receipts(*recipes):
    return {path: json.loads(recipe.as_text())["receipt"] for recipe in recipes for path in recipe.outputs}


def last_recipes(start):
    recipes = Recipes(Plan(start.settings), ROOT / "scripts", start.own_tables)
    return [recipe for name in start.settings.theories for recipe in recipes.of_study(name)]


def collected(study):
    return {f"{study}/{name}" for name in ("steps", "spectrum", "summary")}


@pytest.mark.parametrize(
    ("changes", "files"),
    [
        ({"under": {"path": 0.1}}, {*collected("under"), "over/spectrum"}),
        ({"over": {"overlay": []}}, {"over/spectrum"}),
        ({"over": {"figures": ["a0", "spectrum"]}}, {"over/a0"}),
        ({"over": {"n_max": 7}}, {*collected("over"), "over/steps/0.1"}),
        ({"over": {"ensemble": {"n_max": 3}}}, {"over/ensemble", "over/ensemble_members"}),
        (
            {"content": "second"},
            {*collected("own"), "own/steps/2", "own/own_table", "own/own_table.high_order"},
        ),
    ],
)
def test_a_change_makes_just_these_stale(changes, files):
    assert stale(**changes) == files


def test_a_figure_over_an_earlier_version_of_another_study_says_so():
    old, new = recipes_of(), recipes_of(under={"n_max": 5})
    text = settings_text(receipts(old.collect("over"), old.figure("over", "spectrum"), new.collect("under")))
    assert yaml.safe_load(text)["studies"]["under"]["n_max"] == 5
    assert '{"under": {"n_max": 8}}:\n#   results/over/spectrum.pdf' in text


def test_a_study_that_is_partly_made_is_described_in_that_part():
    recipes = recipes_of()
    made = receipts(recipes.step("under", "0.1"), recipes.ensemble("over", "2", "0.4"))
    studies = load_settings([], yaml.safe_load(settings_text(made))).theories
    assert [move.value for move in studies["under"].moves] == [0.1]
    assert (studies["over"].study.ensemble.n_max, studies["over"].study.figures) == ([2], [])


def test_the_saved_and_the_described_settings_give_the_same_keys(tmp_path, monkeypatch):
    """For every kind of study in the manual, since a cluster job must find the keys that its run did."""
    monkeypatch.chdir(tmp_path)
    (tmp_path / "examples").symlink_to(ROOT / "examples")
    pages = "".join(page.read_text() for page in ROOT.glob("docs/**/*.md") if page.stem != "new-theory")
    for text in [(ROOT / "config.yaml").read_text(), *re.findall(r"(?ms)^```yaml\n(.*?)^```", pages)]:
        (tmp_path / "config.yaml").write_text(text)
        start = Start.read(ROOT, [], [])
        made = last_recipes(start)
        described = load_settings([], yaml.safe_load(settings_text(receipts(*made))))
        for again in (Start.load(start.save()), Start(described, start.own_tables)):
            assert keys_behind(last_recipes(again)) == keys_behind(made)
