from polyakov.pipeline.job import running

with running(snakemake) as job:
    from polyakov.analysis.ensemble import run_ensemble
    from polyakov.base.storage import save_arrays

    theory, f_ref = job.theory(snakemake.input), float(snakemake.wildcards.f_ref)
    made_from = {
        "study": theory.study.model_dump(),
        "n_max": getattr(theory.study, "n_max", None),
        "f_ref": f_ref,
    }
    save_arrays(snakemake.output[0], "ensemble", made_from | job.made_from, run_ensemble(theory, f_ref))
