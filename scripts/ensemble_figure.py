from polyakov.figures.ensemble import ensemble
from polyakov.figures.style import save
from polyakov.pipeline.job import logged
from polyakov.reports.ensemble import load_batches

with logged(snakemake.log[0]):
    save(ensemble(load_batches(snakemake.input)), snakemake.output)
