import json

from polyakov.branch.step import load_steps
from polyakov.config.study import parse_study
from polyakov.figures.catalogue import make_figure
from polyakov.figures.scans import Scan
from polyakov.figures.style import save
from polyakov.pipeline.job import logged

with logged(snakemake.log[0]):
    scan, *others = (
        Scan(name, parse_study(json.loads(study)), load_steps(path))
        for (name, study), path in zip(snakemake.params.studies, snakemake.input, strict=True)
    )
    save(make_figure(snakemake.wildcards.figure, scan, others), snakemake.output)
