from dataclasses import replace

from polyakov.pipeline.job import running

with running(snakemake) as job:
    from polyakov.tables.fit import fit
    from polyakov.tables.table import Table

    interpolant = fit(Table.load(snakemake.input[0]), snakemake.wildcards.interpolation)
    replace(interpolant, made_from=interpolant.made_from | job.made_from).save(snakemake.output[0])
