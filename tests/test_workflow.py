"""The real workflow on a small config. Each test works on a copy of one finished run."""

import json
import shutil
import sys

import numpy as np
import pandas as pd
import pytest
from helpers import ROOT, checkout, command, contents, data_files, numbers, snakemake

CONFIG = (ROOT / "tests" / "small_config.yaml").read_text()


@pytest.fixture(scope="module")
def finished(tmp_path_factory):
    folder = checkout(tmp_path_factory.mktemp("workflow") / "a folder's $name", CONFIG)
    return folder, snakemake(folder)


@pytest.fixture
def folder(finished, tmp_path):
    return shutil.copytree(finished[0], tmp_path / "a copy")


def remade(folder, *arguments, **variables):
    """The files that a run would write."""
    lines = snakemake(folder, "--dry-run", *arguments, **variables).splitlines()
    outputs = [line.split("output: ")[1] for line in lines if line.startswith("    output: ")]
    return {name.removeprefix("results/") for line in outputs for name in line.split(", ")} - {
        "settings.yaml",
        "versions.csv",
    }


def edit(folder, old, new):
    assert old in CONFIG
    (folder / "config.yaml").write_text(CONFIG.replace(old, new))


def test_the_run_finds_the_roots_and_says_where_the_branch_ends(finished, reference):
    folder, output = finished
    frame = pd.read_csv(folder / "results/flow/spectrum.csv")
    assert list(frame.columns[:7]) == [
        "gamma0",
        "family",
        "n",
        "dimension",
        "coefficient",
        "residual",
        "status",
    ]
    assert list(frame.query("n == 0")["status"]) == ["converged", "converged", "no_root", "not_reached"]
    expected = reference("spectra_single").query("gamma0 == 0.9 and n_max == 4")
    np.testing.assert_allclose(numbers(frame.query("gamma0 == 0.9")), numbers(expected), rtol=1e-9)
    assert "flow: 2 converged, 1 no_root, 1 not_reached" in output
    assert {"flow/spectrum.pdf", "flow/a0.png", "flow/ensemble.tex", "other/spectrum.wl"} <= set(
        data_files(folder)
    )


def test_a_second_run_does_nothing(folder):
    assert "Nothing to be done" in snakemake(folder)


def test_the_environment_may_have_a_space_in_its_path(folder):
    (folder / "my env").symlink_to(sys.prefix)
    (folder / "results/versions.csv").unlink()
    done = command(folder / "my env/bin/python", "-m", "snakemake", "--cores", 1, cwd=folder)
    assert done.returncode == 0, done.stderr
    assert (folder / "results/versions.csv").exists()


def test_one_figure_is_one_job(folder):
    (folder / "results/flow/a0.pdf").unlink()
    assert "1 of 1 steps" in snakemake(folder, "results/flow/a0.pdf")
    assert (folder / "results/flow/a0.pdf").read_bytes().startswith(b"%PDF")


def test_a_changed_setting_reruns_its_study_alone(folder):
    edit(folder, 'extra: "1:0"', 'extra: "1.5:0"')
    files = remade(folder)
    assert {"other/steps/-0.2.json", "other/spectrum.csv"} <= files
    assert all(name.startswith("other/") for name in files)


def test_a_changed_path_reruns_only_later_steps(folder):
    edit(folder, "1.2, 1.3", "0.95")
    assert {name for name in remade(folder) if "steps/" in name or "ensemble" in name} == {
        "flow/steps/0.95.json"
    }


def test_a_changed_list_of_seeds_reruns_the_ensemble_alone(folder):
    edit(folder, "seeds: 4", "seeds: [0, 1, 2, 5]")
    files = remade(folder)
    assert "flow/ensemble/n_max_4/f_ref_0.4.npz" in files
    assert all("ensemble" in name for name in files)


def test_another_spelling_reruns_nothing(folder):
    edit(folder, "[0.45, 0.9,", "[9/20, 0.900,")
    assert remade(folder, "--config", "studies={other: {tail: false, n_max: 3.0}}") == set()


def test_a_second_config_file_overrides(folder):
    (folder / "more.yaml").write_text("\ufeffstudies:\r\n  other: {gamma0: 1e-5}\r\n")
    assert "other/steps/-0.2.json" in remade(folder, "--configfile", "more.yaml")


@pytest.mark.parametrize(
    ("module", "first_stale", "kept"),
    [
        ("diagrams/contour.py", "tables/single_1_k16_to32_by8.npz", ()),
        ("solving/solvers/newton.py", "flow/steps/0.45.json", ("tables/", "interpolants/")),
        ("output/latex.py", "flow/spectrum.tex", ("tables/", "flow/steps/")),
        ("output/figures/style.py", "flow/spectrum.pdf", ("tables/", "flow/steps", "flow/spectrum.csv")),
    ],
)
def test_a_library_change_makes_its_outputs_stale(folder, module, first_stale, kept):
    library = shutil.copytree(ROOT / "src" / "polyakov", folder / "library" / "polyakov")
    with (library / module).open("a") as file:
        file.write("CHANGED = True\n")
    files = remade(folder, PYTHONPATH=str(library.parent))
    assert first_stale in files
    assert not [name for name in files if name.startswith(kept)]


def test_a_bad_config_stops_before_any_job(folder):
    before = contents(folder)
    edit(folder, "n_max: 3", "nmax: 3")
    output = snakemake(folder, "--forceall", succeeds=False)
    assert (
        output.strip()
        .splitlines()[-1]
        .startswith("Error: config.yaml, line 10: studies.other.nmax: unknown key")
    )
    assert "Traceback" not in output
    assert contents(folder) == before


def test_a_users_table_has_any_name_and_is_watched(folder):
    table = folder / "my {rules} $(x).m"
    table.write_text((ROOT / "examples" / "own_table.m").read_text())
    (folder / "config.yaml").write_text((ROOT / "examples" / "own_table.yaml").read_text())
    (folder / "more.json").write_text(json.dumps({"studies": {"own_table": {"table": table.name}}}))
    arguments = ["results/own_table/own_table.npz", "--configfile", "more.json"]
    snakemake(folder, *arguments)
    assert remade(folder, *arguments) == set()
    table.write_text(table.read_text().replace("0.276494145394433", "Indeterminate"))
    assert f"Error: {table.name}, line 4: 'Indeterminate'" in snakemake(folder, *arguments, succeeds=False)


def test_the_longest_chain_can_be_planned(folder):
    edit(folder, "[0.45, 0.9, 1.2, 1.3]", "{from: 0.0005, to: 1, step: 0.0005}")
    assert "2000" in snakemake(
        folder, "--dry-run", "results/flow/steps/1.json", "--forceall", "--quiet", "rules"
    )


def test_the_report_captions_its_results(folder):
    snakemake(folder, "--report", "report.html")
    page = (folder / "report.html").read_text()
    for words in (
        "The OPE coefficient of the lowest double twist",
        "first-order values",
        "versions of the software",
    ):
        assert words in page
