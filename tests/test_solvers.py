import numpy as np
import pytest
from helpers import numbers, system_of
from hypothesis import given
from hypothesis import strategies as st

import polyakov
from polyakov.solving.branch.routes import reach
from polyakov.solving.solvers import minimise


@pytest.mark.parametrize(
    ("solver", "f_ref", "warm_start"),
    [
        ("gradient_descent", None, "paper"),
        ("gradient_descent", 0.25, "previous"),
        ("gradient_descent", 0.4, "predictor"),
        ("adam", None, "paper"),
        ("adam", 0.5, "predictor"),
        ("newton", 0.4, "previous"),
    ],
)
def test_each_solver_reaches_the_reference_root(reference, solver, f_ref, warm_start):
    expected = reference("spectra_single").query("gamma0 == 0.9 and n_max == 8")
    frame = polyakov.run_study(path=[0.85, 0.9], solver=solver, f_ref=f_ref, warm_start=warm_start).query(
        "gamma0 == 0.9"
    )
    assert len(expected) > 0
    np.testing.assert_allclose(numbers(frame)[: len(expected)], numbers(expected), rtol=1e-9)
    assert set(frame["status"]) == {"converged"}
    assert frame["residual"].max() < 1e-12
    assert frame["iterations"].min() > (20 if solver != "newton" else 1)  # the solver itself did the work


def test_a_spent_budget_is_not_a_solution_and_the_branch_goes_on():
    frame = polyakov.run_study(path=[0.3, 0.6], budget=3)
    assert set(frame["status"]) == {"not_converged"}
    assert frame["unitary"].isna().all()
    assert frame["note"].str.contains("budget").all()


@given(
    st.integers(0, 2**32), st.sampled_from([{}, {"tail": True}, {"extra": "1.4:-0.2"}, {"system": "mixed"}])
)
def test_the_jacobian_matches_differences(seed, settings):
    system, rng = system_of(gamma0=0.1, n_max=3, **settings), np.random.default_rng(seed)
    problem = system.problem(system.parameters(0.1))
    x = problem.scaled({}) + rng.uniform(0.05, 0.3, len(problem.unknowns))
    direction = 1e-6 * rng.normal(size=len(x))
    difference = (problem.residuals(x + direction) - problem.residuals(x - direction)) / 2
    np.testing.assert_allclose(problem.linearise(x).jacobian @ direction, difference, rtol=1e-6, atol=1e-12)


def test_scaling_makes_the_problem_well_conditioned():
    system = system_of()
    assert np.linalg.cond(reach(system, system.parameters(0.9)).points[-1].local.jacobian) < 20


def test_gradient_descent_also_solves_with_the_tail():
    system = system_of(tail=True, n_max=4)
    problem = system.problem(system.parameters(0.5))
    descended, newton = (
        minimise(problem, problem.scaled({"gamma4": 0.03}), name) for name in ("gradient_descent", "newton")
    )
    assert descended.status == "converged"
    np.testing.assert_allclose(descended.x, newton.x, atol=1e-12)
