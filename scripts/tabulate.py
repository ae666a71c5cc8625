from polyakov.pipeline.job import logged
from polyakov.tables.spec import TableSpec
from polyakov.tables.tabulate import tabulate

with logged(snakemake.log[0]):
    tabulate(TableSpec.from_name(snakemake.wildcards.table)).save(snakemake.output[0])
