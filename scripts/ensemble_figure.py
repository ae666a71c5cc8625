from polyakov.output.ensemble import load_batches
from polyakov.output.figures.ensemble import ensemble
from polyakov.output.figures.style import save
from polyakov.pipeline.job import load_theory, logged

with logged(snakemake.log[0]):
    save(ensemble(load_batches(snakemake.input), load_theory(snakemake.params.study)), snakemake.output)
