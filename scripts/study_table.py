import json

from polyakov.branch.step import load_steps
from polyakov.config.study import parse_study
from polyakov.formats.writers import as_csv
from polyakov.pipeline.job import logged
from polyakov.reports.tables import make_table
from polyakov.storage import write_text

with logged(snakemake.log[0]):
    study = parse_study(json.loads(snakemake.params.study))
    rows, latex = make_table(snakemake.wildcards.kind, study, load_steps(snakemake.input[0]))
    write_text(snakemake.output.csv, as_csv(rows))
    write_text(snakemake.output.tex, latex)
