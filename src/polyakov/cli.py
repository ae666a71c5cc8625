"""The command line. Data goes to standard output, messages to standard error."""

import atexit
import gc
import os
import sys
from collections.abc import Callable
from functools import reduce, wraps

import click

from polyakov.base.errors import InputError, NoBoundError, NoRootError
from polyakov.base.rows import Json, Row

_BAD_INPUT, _NO_ROOT = 2, 3
_Decorator = Callable[[Callable], Callable]


def _number(flag: str, text: str, **more: Json) -> _Decorator:
    # Values stay text until the schema reads them, so 1/8 and −0.5 work here as in config.yaml.
    return click.option(flag, metavar="NUMBER", help=text, show_default=True, **more)


def _prints_rows(answer: Callable[..., list[Row]]) -> Callable[..., None]:
    """Gives a command the flag --format, and prints the rows that it returns."""

    @click.option(
        "--format",
        "form",
        type=click.Choice(["table", "csv", "mathematica"]),
        help="[default: a table in a terminal, and otherwise CSV]",
    )
    @wraps(answer)
    def command(form: str | None, **settings: Json) -> None:
        from polyakov.output import writers

        rows = answer(**settings)
        if form == "table" or (form is None and sys.stdout.isatty()):
            from polyakov.output.terminal import as_table

            text = as_table(rows)
        else:
            text = writers.as_mathematica(rows) if form == "mathematica" else writers.as_csv(rows)
        sys.stdout.buffer.write(text.encode())
        sys.stdout.flush()
        if note := rows[0].get("note"):
            click.echo(f"Note: {note}.", err=True)

    return command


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
            click.echo(f"No {'bound' if isinstance(error, NoBoundError) else 'root'}: {error}.", err=True)
            ctx.exit(_NO_ROOT)
        except BrokenPipeError:
            raise  # click ends quietly
        except OSError as error:
            click.echo(f"Error: {error}.", err=True)
            os._exit(1)  # a plain exit would try the failed write again


@click.group(cls=_Commands, context_settings={"help_option_names": ["-h", "--help"]})
@click.version_option(package_name="polyakov-bootstrap")
def main() -> None:
    """Spectra, bounds and loop expansions of 1d CFTs, by the truncated Polyakov bootstrap.

    Exit status: 0 done, 2 bad input, 3 no root or no bound.
    """
    # The matrices are small: BLAS threads would only spin.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    # A command is short: looking for plugins and for garbage would be a tenth of it.
    os.environ.setdefault("PYDANTIC_DISABLE_PLUGINS", "1")
    gc.set_threshold(200_000)
    atexit.register(gc.freeze)


def _flags(*options: _Decorator) -> _Decorator:
    return lambda command: reduce(lambda inner, option: option(inner), reversed(options), command)


_field_flags = _flags(
    click.option("--statistics", metavar="boson|fermion", help="Of the external field.  [default: boson]"),
    click.option("--symmetry", metavar="'O(N)'", help="A global symmetry, for any real N."),
    click.option(
        "--derivative-contacts",
        is_flag=True,
        default=None,
        help="For a boson with a symmetry: allow two-derivative couplings beside the quartic ones.",
    ),
)
_point_flags = _flags(
    _number("--delta-phi", "External dimension.", default="1"),
    click.option(
        "--gamma0",
        multiple=True,
        metavar="[CHANNEL:]NUMBER",
        help="Anomalous dimension of the lowest double twist; repeat for more channels.  [default: 0]",
    ),
    click.option(
        "--extra",
        multiple=True,
        metavar="[CHANNEL:]DIMENSION:COEFFICIENT",
        help="An added operator; repeat for more.",
    ),
    click.option("--tail", is_flag=True, help="Continue the spectrum above n_max. A bound cannot use this."),
    _field_flags,
)


@main.command()
@_number("--delta", "Dimension of the exchanged operator; repeat for more.", multiple=True, required=True)
@_number("--delta-phi", "External dimension of four identical fields.")
@_number("--n-max", "Highest n, for identical fields.")
@_field_flags
@click.option(
    "--channel", metavar="NAME", help="The operator's: S, T or A for O(N); even, odd+ or odd- for ⟨1122⟩."
)
@_number("--delta-1", "First external dimension of ⟨1122⟩.")
@_number("--delta-2", "Second external dimension of ⟨1122⟩.")
@_number("--k-max", "Highest level, for ⟨1122⟩.")
@_prints_rows
def functionals(**settings: Json) -> list[Row]:
    """Print the sum rules and their derivatives in Δ."""
    from polyakov.theories.identical import commands as identical
    from polyakov.theories.mixed import commands as mixed

    given = {key for key, value in settings.items() if value is not None} - {"delta", "channel"}
    of_pairs = given & {"delta_1", "delta_2", "k_max"}
    if of_pairs and of_pairs != given:
        raise InputError(
            "give either --delta-phi and --n-max, or --delta-1, --delta-2, --channel and --k-max"
        )
    return mixed.functionals(settings) if of_pairs else identical.functionals(settings)


@main.command()
@_point_flags
@_number("--n-max", "Truncation, or inf for the low spectrum with error bars.", default="8")
@_prints_rows
def solve(**settings: Json) -> list[Row]:
    """Print the spectrum of four identical fields."""
    from polyakov.analysis.scan import root_rows
    from polyakov.theories.identical import commands

    if not settings["symmetry"]:  # as with any flag that takes one value, the last counts
        settings["gamma0"] = settings["gamma0"][-1:]
    return root_rows(commands.point(settings))


@main.command()
@_point_flags
@_number("--n-max", "Truncation. A larger one gives a tighter bound.", default="8")
@click.option("--channel", metavar="NAME", help="Whose lowest coefficient to bound.  [default: the first]")
@click.option("--coefficients", is_flag=True, help="Print the functional as a combination of the rules.")
@_number("--delta", "Print the functional at this Δ; repeat for more.", multiple=True)
@_prints_rows
def bound(**settings: Json) -> list[Row]:
    """Print an upper bound on the lowest OPE coefficient.

    It holds for every unitary theory whose other operators lie above `positive_from`.
    """
    from polyakov.theories.identical import commands

    return commands.bound(settings | {"delta": settings["delta"] or None})


@main.command()
@_number("--delta-phi", "External dimension.", default="1")
@_number("--order", "Highest power of γ0, up to 8.", default="4")
@click.option("--symmetry", metavar="'O(N)'", help="A global symmetry, for any real N.")
@_prints_rows
def series(**settings: Json) -> list[Row]:
    """Print the perturbative series in γ0, with error bars."""
    from polyakov.theories.identical import commands

    return commands.series(settings)


@main.command("solve-mixed")
@_number("--gamma0", "Anomalous dimension of φ².", required=True)
@_number("--gamma0-triple", "Anomalous dimension of φ³.  [default: 3 γ0]")
@_number("--gamma0-quartic", "Anomalous dimension of φ⁴.  [default: 6 γ0]")
@_number("--delta-phi", "Dimension of φ.", default="1")
@_number("--n-max", "Highest double twist, or inf for error bars.", default="4")
@_number("--m-max", "Highest quartic twist.  [default: n_max − 1]")
@_number("--k-max", "Highest triple twist.  [default: 2 n_max − 1]")
@_prints_rows
def solve_mixed(**settings: Json) -> list[Row]:
    """Print the spectrum of the mixed correlators of φ and φ²."""
    from polyakov.analysis.scan import root_rows
    from polyakov.theories.mixed import commands

    return root_rows(commands.point(settings))


@main.command()
@_number("--delta-phi", "External dimension.", default="1")
@_number("--n-max", "Highest n.", default="8")
@click.option("--format", "form", type=click.Choice(["csv", "mathematica"]), default="csv", show_default=True)
def table(form: str, **settings: Json) -> None:
    """Print α_n and β_n in the layout of a study's own `table`."""
    from polyakov.output.writers import as_csv, as_mathematica_list
    from polyakov.theories.identical import commands

    rows = commands.table(settings)
    sys.stdout.buffer.write((as_csv(rows) if form == "csv" else as_mathematica_list(rows)).encode())


@main.command()
@click.argument("example", default="starter")
def init(example: str) -> None:
    """Write a config.yaml to start from.

    It is a short commented one, or a shipped EXAMPLE. Nothing is overwritten.
    """
    from polyakov.pipeline.examples import examples, write_example

    written = " and ".join(map(str, write_example(example)))
    click.echo(f"Wrote {written}. Run it with `polyakov run`.\nExamples: {', '.join(examples())}.", err=True)


class _Verbatim(click.Command):
    """Click would drop a `--` from the arguments."""

    def parse_args(self, ctx: click.Context, args: list[str]) -> list[str]:
        if args[:1] in (["-h"], ["--help"]):
            click.echo(f"{ctx.get_help()}\n")  # Snakemake's own follows
        return super().parse_args(ctx, ["--", *args])


@main.command(cls=_Verbatim)
@click.argument("arguments", nargs=-1, type=click.UNPROCESSED)
def run(arguments: tuple[str, ...]) -> None:
    """Run the workflow in this folder.

    It reads the folder's config.yaml, or else runs the paper's studies. ARGUMENTS go to Snakemake.
    """
    from polyakov.pipeline.launch import launch

    launch(list(arguments))
