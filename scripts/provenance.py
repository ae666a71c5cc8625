from pathlib import Path

from polyakov.pipeline.job import logged

with logged(snakemake.log[0]):
    from polyakov.results.provenance import describe
    from polyakov.results.receipts import all_receipts

    results = Path(snakemake.output.settings).parent
    describe(all_receipts(results), results)
