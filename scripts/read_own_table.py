from polyakov.pipeline.job import load_theory, logged

with logged(snakemake.log[0]):
    (spec,) = load_theory(snakemake.params.study).tables({}).values()
    spec.read().save(snakemake.output[0])
