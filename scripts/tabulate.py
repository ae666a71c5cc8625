from polyakov.pipeline.job import logged
from polyakov.tables.tabulate import tabulate
from polyakov.theories import table_named

with logged(snakemake.log[0]):
    tabulate(table_named(snakemake.wildcards.table)).save(snakemake.output[0])
