"""The command line. Data goes to standard output, messages to standard error."""

import atexit
import gc
import os
import sys
from collections.abc import Callable

import click

from polyakov.base.errors import InputError, NoRootError
from polyakov.base.rows import Json, Row

_BAD_INPUT, _NO_ROOT = 2, 3


def _number(flag: str, text: str, **more: Json) -> Callable[[Callable], Callable]:
    # Values stay text until the schema reads them, so 1/8 and −0.5 work here as in config.yaml.
    return click.option(flag, metavar="NUMBER", help=text, show_default=True, **more)


def _print(rows: list[Row]) -> None:
    from polyakov.output.writers import as_csv

    if note := rows[0].get("note"):
        click.echo(f"Note: {note}.", err=True)
    sys.stdout.buffer.write(as_csv(rows).encode())


class _Commands(click.Group):
    def invoke(self, ctx: click.Context) -> object:
        try:
            result = super().invoke(ctx)
            sys.stdout.flush()
            return result
        except InputError as error:
            location = getattr(error, "location", ())
            flag = f"--{str(location[0]).replace('_', '-')}: " if location else ""
            click.echo(f"Error: {flag}{getattr(error, 'cause', error)}.", err=True)
            ctx.exit(_BAD_INPUT)
        except NoRootError as error:
            click.echo(f"No root: {error}.", err=True)
            ctx.exit(_NO_ROOT)
        except BrokenPipeError:
            raise  # click ends quietly
        except OSError as error:
            click.echo(f"Error: {error}.", err=True)
            os._exit(1)  # a plain exit would try the failed write again


@click.group(cls=_Commands, context_settings={"help_option_names": ["-h", "--help"]})
@click.version_option(package_name="polyakov-bootstrap")
def main() -> None:
    """Solve 1d CFT crossing without positivity: the truncated Polyakov bootstrap.

    Exit status: 0 done, 2 bad input, 3 no root.
    """
    # The matrices are small: BLAS threads would only spin.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    # A command is short: looking for plugins and for garbage would be a tenth of it.
    os.environ.setdefault("PYDANTIC_DISABLE_PLUGINS", "1")
    gc.set_threshold(200_000)
    atexit.register(gc.freeze)


@main.command()
@_number("--delta", "Dimension of the exchanged operator; repeat for more.", multiple=True, required=True)
@_number("--delta-phi", "External dimension of four identical scalars.")
@_number("--n-max", "Highest n, for identical scalars.")
@_number("--delta-1", "First external dimension of ⟨1122⟩.")
@_number("--delta-2", "Second external dimension of ⟨1122⟩.")
@click.option("--channel", metavar="even|odd+|odd-", help="Where the operator enters ⟨1122⟩.")
@_number("--k-max", "Highest level, for ⟨1122⟩.")
def functionals(**settings: Json) -> None:
    """Print the sum rules and their derivatives in Δ."""
    from polyakov.theories.identical import commands as identical
    from polyakov.theories.mixed import commands as pairs

    mixed = any(settings[key] is not None for key in ("delta_1", "delta_2", "channel", "k_max"))
    if mixed and (settings["delta_phi"] or settings["n_max"]):
        raise InputError(
            "give either --delta-phi and --n-max, or --delta-1, --delta-2, --channel and --k-max"
        )
    _print(pairs.functionals(settings) if mixed else identical.functionals(settings))


@main.command()
@_number("--delta-phi", "External dimension.", default="1")
@_number("--gamma0", "Anomalous dimension of the lowest double twist.", default="0")
@_number("--n-max", "Truncation, or inf for the low spectrum with error bars.", default="8")
@click.option(
    "--extra", multiple=True, metavar="DIMENSION:COEFFICIENT", help="An added operator; repeat for more."
)
@click.option("--tail", is_flag=True, help="Continue the spectrum above n_max, instead of leaving it free.")
def solve(**settings: Json) -> None:
    """Print the single-correlator spectrum joined to the free boson."""
    from polyakov.theories.identical import commands

    _print(commands.solve(settings))


@main.command("solve-mixed")
@_number("--gamma0", "Anomalous dimension of φ².", required=True)
@_number("--gamma0-triple", "Anomalous dimension of φ³.  [default: 3 γ0]")
@_number("--gamma0-quartic", "Anomalous dimension of φ⁴.  [default: 6 γ0]")
@_number("--delta-phi", "Dimension of φ.", default="1")
@_number("--n-max", "Highest double twist, or inf for error bars.", default="4")
@_number("--m-max", "Highest quartic twist.  [default: n_max − 1]")
@_number("--k-max", "Highest triple twist.  [default: 2 n_max − 1]")
def solve_mixed(**settings: Json) -> None:
    """Print the spectrum of ⟨φφφφ⟩, ⟨φφφ²φ²⟩ and ⟨φ²φ²φ²φ²⟩ solved together."""
    from polyakov.theories.mixed import commands

    _print(commands.solve(settings))


@main.command()
@_number("--delta-phi", "External dimension.", default="1")
@_number("--n-max", "Highest n.", default="8")
@click.option("--format", "form", type=click.Choice(["csv", "mathematica"]), default="csv", show_default=True)
def table(form: str, **settings: Json) -> None:
    """Print the table of α_n and β_n, in the layout that a study's own `table` has."""
    from polyakov.output.writers import as_csv, as_mathematica_list
    from polyakov.theories.identical import commands

    rows = commands.table(settings)
    sys.stdout.buffer.write((as_csv(rows) if form == "csv" else as_mathematica_list(rows)).encode())


class _Verbatim(click.Command):
    """Click would drop a `--` from the arguments."""

    def parse_args(self, ctx: click.Context, args: list[str]) -> list[str]:
        if args[:1] in (["-h"], ["--help"]):
            click.echo(f"{ctx.get_help()}\n")  # Snakemake's own follows
        return super().parse_args(ctx, ["--", *args])


@main.command(cls=_Verbatim)
@click.argument("arguments", nargs=-1, type=click.UNPROCESSED)
def run(arguments: tuple[str, ...]) -> None:
    """Run the workflow in this folder, on its config.yaml or else the paper's studies.

    ARGUMENTS go to Snakemake.
    """
    from polyakov.pipeline.launch import launch

    launch(list(arguments))
