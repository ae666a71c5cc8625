from polyakov.pipeline.job import logged
from polyakov.tables.fit import fit
from polyakov.tables.table import Table

with logged(snakemake.log[0]):
    fit(Table.load(snakemake.input[0]), snakemake.wildcards.interpolation).save(snakemake.output[0])
