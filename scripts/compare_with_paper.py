from importlib import import_module

from polyakov.base.storage import write_text
from polyakov.output.writers import as_csv
from polyakov.pipeline.job import logged
from polyakov.tables.cache import from_files
from polyakov.theories import PAPER

with logged(snakemake.log[0]):
    rows = import_module(PAPER).comparison_rows(from_files(snakemake.input))
    write_text(snakemake.output[0], as_csv(rows))
