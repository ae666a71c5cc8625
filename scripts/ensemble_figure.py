from polyakov.pipeline.job import load_theory, running

with running(snakemake) as (given, _):
    from polyakov.output.ensemble import load_batches
    from polyakov.output.figures.ensemble import ensemble
    from polyakov.output.figures.style import save

    save(ensemble(load_batches(snakemake.input.batches), load_theory(given["study"])), snakemake.output)
