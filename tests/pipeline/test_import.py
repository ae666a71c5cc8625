"""The workflow as a module of another project, which has none of our profile."""

import shutil

import pytest
from helpers import ROOT, SHORT_CONFIG, contents, remade, snakemake

pytestmark = pytest.mark.slow

SNAKEFILE = """
configfile: "config.yaml"

rule all:
    input: "results/mine/lines.csv"

module polyakov:
    snakefile: {snakefile!r}
    config: config["bootstrap"]
    {prefix}

use rule * from polyakov as polyakov_*

use rule step from polyakov as polyakov_step with:
    priority: 7

rule count:
    input: "{results}/flow/spectrum.csv"
    output: "results/mine/lines.csv"
    script: "count.py"
"""


def project(folder, prefix=""):
    line, results = f"prefix: {prefix!r}" * bool(prefix), f"{prefix}results"
    text = SNAKEFILE.format(snakefile=str(ROOT / "Snakefile"), prefix=line, results=results)
    (folder / "Snakefile").write_text(text)
    (folder / "config.yaml").write_text("mine: 1\nbootstrap:" + SHORT_CONFIG.replace("\n", "\n  "))
    (folder / "count.py").write_text(
        "import sys\nassert 'polyakov' not in sys.modules\n"
        "open(snakemake.output[0], 'w').write(str(len(open(snakemake.input[0]).readlines())))"
    )
    return folder / "results/mine/lines.csv"


def test_an_importer_gets_our_files_and_follows_its_own_config(clean, tmp_path):
    count = project(tmp_path)
    output = snakemake(tmp_path, "all", "polyakov_all")
    assert count.read_text() == "13"
    assert output.count("flow: 3 converged") == 1
    assert "Left over" not in output
    assert contents(tmp_path) == contents(clean) | {"mine/lines.csv": b"13"}
    snakemake(tmp_path, "--config", "bootstrap={studies: {flow: {path: [0.1, 0.25]}}}")
    assert count.read_text() == "9"
    assert remade(tmp_path, "--config", "bootstrap={studies: {flow: {path: [0.1, 0.25]}}}") == set()


def test_a_prefix_moves_the_results_and_their_staleness(clean, tmp_path):
    count = project(tmp_path, "cft/")
    shutil.copytree(clean / "results", tmp_path / "cft/results")
    assert remade(tmp_path, "--rerun-triggers", "mtime") == {"mine/lines.csv"}
    snakemake(tmp_path, "--config", "bootstrap={studies: {flow: {n_max: 2}}}")
    assert count.read_text() == "10"
    assert "n_max: 2" in (tmp_path / "cft/results/settings.yaml").read_text()
    assert list(contents(tmp_path)) == ["mine/lines.csv"]


def test_a_fault_in_its_config_names_the_module(tmp_path):
    project(tmp_path)
    output = snakemake(tmp_path, "--config", "bootstrap={studies: {flow: {nmax: 2}}}", succeeds=False)
    assert output.splitlines()[-1].startswith("Error: module polyakov: studies.flow.nmax: unknown key")
