from polyakov.pipeline.job import logged

with logged(snakemake.log[0]):
    from polyakov.pipeline.provenance import describe
    from polyakov.pipeline.receipts import all_receipts

    describe(all_receipts())
