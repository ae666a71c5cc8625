from polyakov.pipeline.job import running

with running(snakemake) as job:
    from polyakov.base.storage import load_made_from, write_text
    from polyakov.output.spectrum import spectrum_texts, summary
    from polyakov.solving.branch.step import load_steps, save_steps

    theory = job.theory()
    steps = [step for path in snakemake.input if path.endswith(".json") for step in load_steps(path)]
    save_steps(snakemake.output.steps, {"study": theory.study.numerical()} | job.made_from, steps)
    for suffix, text in spectrum_texts(steps, theory).items():
        write_text(snakemake.output[suffix], text)
    own_tables = [load_made_from(path) for path in snakemake.input if path.endswith(".npz")]
    columns = "".join(f"    {table['file']}: {table['columns']}\n" for table in own_tables)
    write_text(
        snakemake.output.summary, summary(snakemake.wildcards.study, steps, theory.study.tune) + columns
    )
