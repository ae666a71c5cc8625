import json

import pytest
from helpers import DATA

from polyakov import load
from polyakov.config.settings import load_settings
from polyakov.pipeline.plan import Plan
from polyakov.pipeline.staleness import why_stale
from polyakov.results.provenance import settings_text, versions_text
from polyakov.results.receipts import all_receipts, read_receipt


def test_receipts_of_the_first_format_still_open():
    results = DATA / "formats" / "receipts_v1"
    found = all_receipts(results)
    assert len(found) == 10
    assert all(receipt["settings"]["a"]["n_max"] == 2 for receipt in found.values())
    assert settings_text(found) == (results / "settings.yaml").read_text()
    assert versions_text(found) == (results / "versions.csv").read_text()
    assert list(load(results / "a")["gamma0"].unique()) == [0.1, 0.2]
    plan = Plan(load_settings([results / "settings.yaml"], {}))
    assert why_stale(plan.collect("a"), results).endswith("the source that makes it has changed")


@pytest.mark.parametrize("receipt", [{"key": "0"}, [], "text", None])
def test_a_receipt_that_lacks_its_parts_is_none(tmp_path, receipt):
    old = DATA / "formats" / "receipts_v1" / "a"
    (tmp_path / "spectrum.csv").write_bytes((old / "spectrum.csv").read_bytes())
    record = json.loads((old / ".spectrum.csv.made").read_text())
    (tmp_path / ".spectrum.csv.made").write_text(json.dumps(record | {"receipt": receipt}))
    assert read_receipt(tmp_path / "spectrum.csv") == {}
