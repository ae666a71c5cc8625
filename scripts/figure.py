from polyakov.output.figures.scans import Scan
from polyakov.output.figures.style import save
from polyakov.pipeline.job import load_theory, logged
from polyakov.solving.branch.step import load_steps

with logged(snakemake.log[0]):
    scan, *others = (
        Scan(name, load_theory(study), load_steps(path))
        for (name, study), path in zip(snakemake.params.studies, snakemake.input, strict=True)
    )
    save(scan.figure(snakemake.wildcards.figure, others), snakemake.output)
