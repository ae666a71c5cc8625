"""Flags that commands share, and the printing of their rows."""

import sys
from collections.abc import Callable
from functools import reduce, wraps

import click

from polyakov.base.rows import Json, Row

_Decorator = Callable[[Callable], Callable]


def number(flag: str, text: str, **more: Json) -> _Decorator:
    # Values stay text until the schema reads them, so 1/8 and −0.5 work here as in config.yaml.
    return click.option(flag, metavar="NUMBER", help=text, show_default=True, **more)


def prints_rows(answer: Callable[..., list[Row]]) -> Callable[..., None]:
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
        form = form or ("table" if sys.stdout.isatty() else "csv")
        if form == "table":
            from polyakov.output.terminal import as_table

            text = as_table(rows)
        else:
            text = writers.as_mathematica(rows) if form == "mathematica" else writers.as_csv(rows)
        if form == "table" or sys.stdout.isatty():
            sys.stdout.write(text)
        else:  # data is UTF-8, whatever the console's encoding
            sys.stdout.buffer.write(text.encode())
        sys.stdout.flush()
        if note := rows[0].get("note"):
            click.echo(f"Note: {note}.", err=True)

    return command


def flags(*options: _Decorator) -> _Decorator:
    return lambda command: reduce(lambda inner, option: option(inner), reversed(options), command)


symmetry_flag = click.option(
    "--symmetry",
    metavar="GROUP|FILE",
    help="A global symmetry: 'O(N)' with any real N, 'U(1)', Z2, or a file with a crossing matrix.",
)
field_flags = flags(
    click.option("--statistics", metavar="boson|fermion", help="Of the external field.  [default: boson]"),
    symmetry_flag,
    click.option(
        "--derivative-contacts",
        is_flag=True,
        default=None,
        help="For a boson with a symmetry: allow two-derivative couplings beside the quartic ones.",
    ),
)
