import json

from polyakov.output.figures.catalogue import make_figure
from polyakov.output.figures.scans import Scan
from polyakov.output.figures.style import save
from polyakov.pipeline.job import logged
from polyakov.solving.branch.step import load_steps
from polyakov.solving.study import parse_study

with logged(snakemake.log[0]):
    scan, *others = (
        Scan(name, parse_study(json.loads(study)), load_steps(path))
        for (name, study), path in zip(snakemake.params.studies, snakemake.input, strict=True)
    )
    save(make_figure(snakemake.wildcards.figure, scan, others), snakemake.output)
