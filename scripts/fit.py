from dataclasses import replace

from polyakov.pipeline.job import running

with running(snakemake) as (_, receipt):
    from polyakov.tables.fit import fit
    from polyakov.tables.table import Table

    interpolant = fit(Table.load(snakemake.input.table), snakemake.wildcards.interpolation)
    replace(interpolant, made_from=interpolant.made_from | receipt).save(snakemake.output[0])
