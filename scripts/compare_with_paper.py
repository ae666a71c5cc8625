from importlib import import_module

from polyakov.pipeline.job import running

with running(snakemake):
    from polyakov.base.storage import write_text
    from polyakov.output.writers import as_csv
    from polyakov.tables.cache import from_files
    from polyakov.theories import PAPER

    rows = import_module(PAPER).comparison_rows(from_files(snakemake.input.interpolants))
    write_text(snakemake.output[0], as_csv(rows))
