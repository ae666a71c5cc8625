"""`gap-bound` and `ope-bound`."""

import re
import shlex

import pytest
from click.testing import CliRunner

from polyakov.cli import main


@pytest.mark.parametrize(
    ("line", "row", "note"),
    [
        ("ope-bound --dimension 3.1 --gap 3.1", ",,True", "excluded"),
        ("ope-bound --dimension 1 --gap 3.2 --spectrum", ",,True", "no optimum to show"),
        ("ope-bound --dimension 2", "0,inf,False", "no upper bound"),
        ("gap-bound --symmetry O(3) --channel T --n-max 2", "inf,False", "no bound"),
        ("gap-bound --symmetry O(3) --channel T --gap S:4 --n-max 2", "0,True", "excluded"),
    ],
)
def test_excluded_and_no_bound_are_answers(line, row, note):
    done = CliRunner().invoke(main, line.split())
    assert done.exit_code == 0
    assert done.stdout.splitlines()[1].startswith(row)
    assert note in done.stderr


@pytest.mark.parametrize(
    ("line", "cause"),
    [
        ("gap-bound --gap 2", "--gap: the gap is the answer"),
        ("gap-bound --symmetry O(-3)", "--symmetry: a bound needs a convention"),
        ("gap-bound --symmetry O(3) --gap V:2", "no channel 'V'"),
        ("gap-bound --symmetry O(3) --channel T --gap 2", "name its channel"),
        ("gap-bound --symmetry O(1) --channel T", "no states"),
        ("gap-bound --n-max inf", "--n-max"),
        ("gap-bound --spectrum --coefficients", "not for both"),
        ("ope-bound --gap 2", "--dimension: this is required"),
        ("ope-bound --dimension 0", "must be positive"),
        ("ope-bound --dimension 2 --gap -1", "--gap: -1 is outside"),
        ("ope-bound --dimension 2 --allow S:1:2", "channel:dimension"),
        ("ope-bound --dimension 2 --side both", "--side"),
    ],
)
def test_bad_input(line, cause):
    done = CliRunner().invoke(main, line.split())
    assert done.exit_code == 2
    assert cause in done.stderr


@pytest.mark.parametrize(
    "flags",
    [
        "--symmetry O(3) --gamma0 0.2",
        "--symmetry O(3) --statistics fermion --gamma0 0.2",
        "--statistics fermion",
    ],
)
def test_where_bound_finds_none_its_command_gives_one_that_the_solution_obeys(flags):
    refusal = CliRunner().invoke(main, ["bound", *flags.split()])
    assert refusal.exit_code != 0
    advised = CliRunner().invoke(main, shlex.split(re.search("`polyakov (ope-bound.*)`", refusal.stderr)[1]))
    upper = float(advised.stdout.splitlines()[1].split(",")[1])
    solved = CliRunner().invoke(main, ["solve", *flags.split()]).stdout.splitlines()[1].split(",")[3]
    assert float(solved) - 1e-6 < upper < 2 * float(solved)
