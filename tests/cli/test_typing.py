"""Repeated flags, letter case, and consoles that cannot write Greek."""

import click
import pytest
from click.testing import CliRunner
from helpers import command

from polyakov.cli import main


def run(line, charset="utf-8"):
    return CliRunner(charset=charset).invoke(main, line.split(), catch_exceptions=False)


VALUED = [
    (name, option.opts[0])
    for name, found in main.commands.items()
    for option in found.params
    if isinstance(option, click.Option) and not option.is_flag and not option.multiple
]


@pytest.mark.parametrize(("name", "flag"), VALUED)
def test_every_flag_of_one_value_says_which_counts(name, flag):
    said = run(f"{name} {flag} -1 {flag}=2 --help").stderr
    assert said == f"Warning: {flag} is given twice, and only the last value, 2, counts.\n"


@pytest.mark.parametrize("name", ["solve", "bound --coefficients"])
@pytest.mark.parametrize(
    ("dropped", "rest"),
    [
        ("0.1", "--gamma0 0.2"),
        ("0.1", "--symmetry O(3) --derivative-contacts --gamma0 T:0.1 --gamma0 0.2"),
        ("S:0.1", "--symmetry O(3) --derivative-contacts --gamma0 T:0.1 --gamma0 S:0.2"),
    ],
)
def test_the_last_gamma0_counts(name, dropped, rest):
    once, twice = (run(f"{name} --n-max 2 {first} {rest}") for first in ("", f"--gamma0 {dropped}"))
    assert (twice.exit_code, twice.stdout) == (0, once.stdout)
    assert f"--gamma0 is given twice, and only the last value, {rest.split()[-1]}, counts" in twice.stderr


def test_flags_that_are_meant_to_repeat_draw_no_warning():
    result = run(
        "solve --n-max 1 --symmetry O(3) --derivative-contacts --derivative-contacts --gamma0 S:0.2 "
        "--gamma0 T:0.1 --extra 1.5:0.01 --extra 1.7:0.01"
    )
    assert result.exit_code == 0 and "Warning" not in result.stderr


@pytest.mark.parametrize(
    "line",
    [
        "solve --n-max 1 --statistics fermion --symmetry O(3) --gamma0 S:0.1 --format mathematica",
        "functionals --delta-1 1 --delta-2 2.1 --channel odd+ --k-max 1 --delta 3.25 --format table",
        "functionals --symmetry O(3) --channel A --delta-phi 1 --n-max 0 --delta 2.5",
    ],
)
def test_letter_case_changes_nothing(line):
    assert run(line.swapcase()).stdout == run(line).stdout != ""


@pytest.mark.parametrize("charset", ["cp1252", "ascii", "cp437"])
def test_all_help_is_readable_on_a_narrow_console(charset):
    text = "".join(run(f"{name} --help", charset).stdout for name in ["", *main.commands] if name != "run")
    assert "gamma0" in text and "<1122>" in text
    assert not {"\\", "?", "\ufffd"} & set(text)


@pytest.mark.slow
@pytest.mark.parametrize("encoding", ["cp1252", "ascii"])
def test_tables_and_messages_are_spelled_out(encoding):
    def polyakov(line):
        return command("python", "-m", "polyakov", *line.split(), PYTHONIOENCODING=encoding)

    assert "n_max <= " in polyakov("solve --gamma0 0.1 --n-max inf --format table").stdout
    assert "Delta0 = 2Delta_phi + gamma0 = -0.5" in polyakov("solve --gamma0 -2.5").stderr


def test_piped_data_is_utf_8_on_any_console():
    line = "bound --symmetry O(3) --n-max 1 --gamma0 0.25 --coefficients"
    assert "Δ".encode() in run(line).stdout_bytes
    assert run(line, "cp1252").stdout_bytes == run(line).stdout_bytes
