from polyakov.base.storage import write_text
from polyakov.output.spectrum import spectrum_texts, summary
from polyakov.pipeline.job import load_theory, logged
from polyakov.solving.branch.step import load_steps, save_steps

with logged(snakemake.log[0]):
    theory = load_theory(snakemake.params.study)
    steps = [step for path in snakemake.input for step in load_steps(path)]
    save_steps(snakemake.output.steps, {"study": theory.study.numerical()}, steps)
    for suffix, text in spectrum_texts(steps, theory).items():
        write_text(snakemake.output[suffix], text)
    write_text(snakemake.output.summary, summary(snakemake.wildcards.study, steps, theory.study.tune))
