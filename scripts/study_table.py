from polyakov.pipeline.job import running

with running(snakemake) as job:
    from polyakov.base.storage import write_text
    from polyakov.output.catalogue import make_table
    from polyakov.output.writers import as_csv, as_mathematica
    from polyakov.solving.branch.step import load_steps

    theory = job.theory()
    rows, latex = make_table(snakemake.wildcards.kind, theory, load_steps(snakemake.input[0]))
    write_text(snakemake.output.csv, as_csv(rows))
    write_text(snakemake.output.tex, latex)
    write_text(snakemake.output.wl, as_mathematica(rows))
