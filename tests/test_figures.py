import numpy as np
import pytest
from helpers import ROOT, system_of

from polyakov.analysis.ensemble import run_ensemble
from polyakov.analysis.scan import scan
from polyakov.output.ensemble import Batch
from polyakov.output.figures.catalogue import FIGURES, make_figure
from polyakov.output.figures.ensemble import ensemble
from polyakov.output.figures.scans import Scan
from polyakov.output.figures.style import COLUMN, save
from polyakov.output.spectrum import spectrum_texts
from polyakov.output.tables import TABLES, make_table
from polyakov.pipeline.settings import load_settings
from polyakov.solving.study import parse_study
from polyakov.theories import make_system
from polyakov.theories.custom.reading.own_table import load_own_table

STUDIES = {
    "flow": {"n_max": 4, "path": [0, 0.5, 1.2, 1.3]},
    "no root at all": {"gamma0": -0.8},
    "no unknown dimension": {"n_max": 0, "gamma0": 0.1},
    "limit": {"n_max": "inf", "path": [0.5, 1.1]},
    "truncations": {"gamma0": 0.5, "extra": "1:-0.2", "tune": "n_max", "path": [2, 3, 4]},
    "fold": {"tune": "a0", "solve_for": "gamma0", "path": {"from": 1.7, "arclength": -0.3, "steps": 3}},
    "mixed": {"system": "mixed", "gamma0": 0.1, "tune": "n_max", "path": [2, 3]},
    "starts": {"system": "mixed", "gamma0": 0.1, "starts": ["free", "single"]},
}


def scanned(system):
    return Scan("name", system.study, list(scan(system, system.moves)))


def check_outputs(one, tmp_path):
    def applies(kind):
        return one.study.matches(kind.systems, kind.tune)

    for name in (name for name, kind in FIGURES.items() if applies(kind)):
        figure = make_figure(name, one, [])
        save(figure, [tmp_path / f"{name}.png"])
        assert figure.get_figwidth() == COLUMN
        assert figure.axes[-1].get_xlabel()
    texts = [make_table(name, one.study, one.steps)[1] for name, kind in TABLES.items() if applies(kind)]
    for text in [*texts, spectrum_texts(one.steps, one.study.tune)["tex"]]:
        assert text.count("{") == text.count("}")
        assert text.count("$") % 2 == 0


@pytest.mark.parametrize("name", STUDIES)
def test_every_figure_and_table_of_every_kind_of_study(name, tmp_path):
    check_outputs(scanned(system_of(solver="newton", **STUDIES[name])), tmp_path)


def test_a_users_table_gets_figures_and_an_ensemble(tmp_path, monkeypatch):
    monkeypatch.chdir(ROOT)
    settings = load_settings(["examples/own_table.yaml"], {}).systems["own_table"].study.model_dump()
    study = parse_study(settings | {"solver": "newton"})
    system = make_system(study, own_table=load_own_table(study))
    check_outputs(scanned(system), tmp_path)
    figure = ensemble([Batch({"n_max": None, "f_ref": 0.4}, run_ensemble(system, 0.4))])
    assert "converged, 16 members" in [text.get_text() for text in figure.legends[0].get_texts()]


def test_a_failed_step_is_drawn_apart_from_the_solutions():
    (axes,) = make_figure("a0", scanned(system_of(solver="newton", path=[0.5, 0.9, 1])), []).axes
    at_the_end = {
        line.get_label()
        for line in axes.lines
        if ((np.array(line.get_xdata()) == 3) & np.isfinite(np.array(line.get_ydata(), dtype=float))).any()
    }
    assert at_the_end == {"no root", "first order", "free fermion"}
