from polyakov.pipeline.job import load_theory, running

with running(snakemake) as (given, _):
    from polyakov.base.storage import write_text
    from polyakov.output.catalogue import make_table
    from polyakov.output.writers import as_csv, as_mathematica
    from polyakov.solving.branch.step import load_steps

    theory = load_theory(given["study"])
    rows, latex = make_table(snakemake.wildcards.kind, theory, load_steps(snakemake.input.steps))
    write_text(snakemake.output.csv, as_csv(rows))
    write_text(snakemake.output.tex, latex)
    write_text(snakemake.output.wl, as_mathematica(rows))
