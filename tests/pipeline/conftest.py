import shutil

import pytest
from helpers import SHORT_CONFIG, checkout, snakemake


@pytest.fixture(scope="session")
def clean(tmp_path_factory):
    """One finished run of a short config. No test changes it."""
    folder = checkout(tmp_path_factory.mktemp("clean"), SHORT_CONFIG)
    snakemake(folder)
    return folder


@pytest.fixture
def folder(clean, tmp_path):
    return shutil.copytree(clean, tmp_path / "run")
