"""The commands that start and run the workflow."""

import click


@click.command()
@click.argument("example", default="starter")
def init(example: str) -> None:
    """Write a config.yaml to start from.

    It is a short commented one, or a shipped EXAMPLE. Nothing is overwritten.
    """
    from polyakov.config.examples import examples, write_example

    written = " and ".join(map(str, write_example(example)))
    click.echo(f"Wrote {written}. Run it with `polyakov run`.\nExamples: {', '.join(examples())}.", err=True)


class _Verbatim(click.Command):
    """Click would drop a `--` from the arguments."""

    def parse_args(self, ctx: click.Context, args: list[str]) -> list[str]:
        if args[:1] in (["-h"], ["--help"]):
            click.echo(f"{ctx.get_help()}\n")  # Snakemake's own follows
        return super().parse_args(ctx, ["--", *args])


@click.command(cls=_Verbatim)
@click.argument("arguments", nargs=-1, type=click.UNPROCESSED)
def run(arguments: tuple[str, ...]) -> None:
    """Run the workflow in this folder.

    It reads the folder's config.yaml, or else runs the paper's studies. ARGUMENTS go to Snakemake.
    """
    from polyakov.pipeline.launch import launch

    for flag in ("--config", "--configfile"):
        if (count := [word.partition("=")[0] for word in arguments].count(flag)) > 1:
            advice = f"only the last counts. Put all values after one {flag}"
            click.echo(f"Warning: {flag} is given {count} times, and {advice}.", err=True)
    launch(list(arguments))
