from polyakov.pipeline.job import running

with running(snakemake) as job:
    from polyakov.analysis.scan import scan
    from polyakov.solving.branch.step import load_steps, save_steps
    from polyakov.solving.path import Move

    theory = job.theory([path for path in snakemake.input if path.endswith(".npz")])
    moves = [Move(*fields) for fields in job.given["moves"]]
    done = [step for path in snakemake.input if path.endswith(".json") for step in load_steps(path)]
    made_from = {"study": theory.study.numerical(), "files": list(snakemake.input), "code": job.code}
    save_steps(snakemake.output[0], made_from | job.made_from, list(scan(theory, moves, done)))
