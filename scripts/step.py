import json

from polyakov.analysis.scan import scan
from polyakov.pipeline.job import load_theory, logged
from polyakov.solving.branch.step import load_steps, save_steps
from polyakov.solving.path import Move

with logged(snakemake.log[0]):
    theory = load_theory(snakemake.params.study, snakemake.input.tables)
    moves = [Move(*fields) for fields in json.loads(snakemake.params.moves)]
    done = [step for path in snakemake.input.previous for step in load_steps(path)]
    made_from = {
        "study": theory.study.numerical(),
        "files": list(snakemake.input),
        "code": snakemake.params.code,
    }
    save_steps(snakemake.output[0], made_from, list(scan(theory, moves, done)))
