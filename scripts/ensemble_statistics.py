from polyakov.pipeline.job import load_theory, running

with running(snakemake) as (given, _):
    from polyakov.base.storage import write_text
    from polyakov.output.ensemble import load_batches, member_rows, statistics_latex, statistics_rows
    from polyakov.output.writers import as_csv

    batches = load_batches(snakemake.input.batches)
    rows = statistics_rows(batches)
    write_text(snakemake.output.csv, as_csv(rows))
    write_text(snakemake.output.tex, statistics_latex(rows, load_theory(given["study"])))
    write_text(snakemake.output.members, as_csv(member_rows(batches)))
