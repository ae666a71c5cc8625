from polyakov.base.storage import write_text
from polyakov.output.catalogue import make_table
from polyakov.output.writers import as_csv
from polyakov.pipeline.job import load_theory, logged
from polyakov.solving.branch.step import load_steps

with logged(snakemake.log[0]):
    theory = load_theory(snakemake.params.study)
    rows, latex = make_table(snakemake.wildcards.kind, theory, load_steps(snakemake.input[0]))
    write_text(snakemake.output.csv, as_csv(rows))
    write_text(snakemake.output.tex, latex)
