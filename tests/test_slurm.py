import pytest
from helpers import checkout, contents, environment, snakemake
from slurm_cluster import slurm_cluster

CONFIG = """
studies:
  flow: {n_max: 4, path: {from: 0.1, to: 0.6, step: 0.1}, solver: newton, figures: []}
  other: {n_max: 3, gamma0: 0.2, figures: [], ensemble: {from: 0.1, at: 0.2, seeds: 4, budget: 100}}
"""


@pytest.fixture(scope="module")
def local(tmp_path_factory):
    folder = checkout(tmp_path_factory.mktemp("local"), CONFIG)
    snakemake(folder)
    return contents(folder)


@pytest.mark.slurm
@pytest.mark.parametrize("profile", ["slurm", "generic"])
def test_a_cluster_gives_the_local_numbers(local, tmp_path, profile):
    folder = checkout(tmp_path, CONFIG)
    with slurm_cluster(environment()["PATH"]) as (variables, jobs):
        snakemake(folder, "--profile", f"workflow/profiles/{profile}", timeout=240, **variables)
        submissions = jobs.read_text().splitlines()
    assert contents(folder) == local
    assert len(submissions) == 4  # the table with its fit, two chains, and the ensemble
