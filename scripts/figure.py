from polyakov.pipeline.job import load_theory, running

with running(snakemake) as (given, _):
    from polyakov.output.figures.scans import Scan
    from polyakov.output.figures.style import save
    from polyakov.solving.branch.step import load_steps

    scan, *others = (
        Scan(name, load_theory(study), load_steps(path))
        for (name, study), path in zip(given["studies"], snakemake.input.steps, strict=True)
    )
    save(scan.figure(snakemake.wildcards.figure, others), snakemake.output)
