from polyakov.pipeline.job import running

with running(snakemake) as job:
    from polyakov.output.ensemble import load_batches
    from polyakov.output.figures.ensemble import ensemble
    from polyakov.output.figures.style import save

    save(ensemble(load_batches(snakemake.input), job.theory()), snakemake.output)
