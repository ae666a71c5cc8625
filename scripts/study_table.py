import json

from polyakov.base.storage import write_text
from polyakov.output.tables import make_table
from polyakov.output.writers import as_csv
from polyakov.pipeline.job import logged
from polyakov.solving.branch.step import load_steps
from polyakov.solving.study import parse_study

with logged(snakemake.log[0]):
    study = parse_study(json.loads(snakemake.params.study))
    rows, latex = make_table(snakemake.wildcards.kind, study, load_steps(snakemake.input[0]))
    write_text(snakemake.output.csv, as_csv(rows))
    write_text(snakemake.output.tex, latex)
