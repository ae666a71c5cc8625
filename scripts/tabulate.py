from dataclasses import replace

from polyakov.pipeline.job import running

with running(snakemake) as (_, receipt):
    from polyakov.tables.tabulate import tabulate
    from polyakov.theories import table_named

    table = tabulate(table_named(snakemake.wildcards.table))
    replace(table, made_from=table.made_from | receipt).save(snakemake.output[0])
