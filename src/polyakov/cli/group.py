"""What every command does for the person who types it."""

from collections.abc import Sequence

import click

from polyakov.base.console import spell_out_on_narrow_consoles
from polyakov.base.rows import Json


def last_of(flag: str, values: Sequence[str]) -> str:
    """The value that counts. Says so if there are others."""
    if len(values) > 1:
        times = "twice" if len(values) == 2 else f"{len(values)} times"
        click.echo(
            f"Warning: {flag} is given {times}, and only the last value, {values[-1]}, counts.", err=True
        )
    return values[-1]


def last_by_channel(flag: str, words: Sequence[str]) -> list[str]:
    """For a flag that takes one [CHANNEL:]VALUE for each channel."""
    given: dict[str, list[str]] = {}
    for word in words:
        given.setdefault(word.rpartition(":")[0].strip(), []).append(word)
    return [last_of(flag, own) for own in given.values()]


def _warn_of_repeats(command: click.Command, arguments: list[str], parent: click.Context) -> None:
    """Click keeps only a flag's last value, so read the arguments first with flags that keep them all."""
    valued = [option for option in command.params if isinstance(option, click.Option) and not option.is_flag]
    copies: list[click.Parameter] = [
        click.Option([*option.opts, str(option.name)], multiple=True) for option in valued
    ]
    given = click.Command(None, params=copies, add_help_option=False).make_context(
        None, list(arguments), parent, resilient_parsing=True, ignore_unknown_options=True
    )
    for option in valued:
        if not option.multiple and (values := given.params.get(str(option.name))):
            last_of(option.opts[0], values)


class Commands(click.Group):
    """Takes words in any letter case, tells of a flag that is given twice, and writes to any console."""

    def main(self, *arguments: Json, **settings: Json) -> Json:
        spell_out_on_narrow_consoles()
        settings.setdefault("token_normalize_func", str.lower)
        return super().main(*arguments, **settings)

    def resolve_command(
        self, ctx: click.Context, args: list[str]
    ) -> tuple[str | None, click.Command | None, list[str]]:
        name, command, rest = super().resolve_command(ctx, args)
        if command and not ctx.resilient_parsing:
            _warn_of_repeats(command, rest, ctx)
        return name, command, rest
