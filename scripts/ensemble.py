from polyakov.analysis.ensemble import run_ensemble
from polyakov.base.storage import save_arrays
from polyakov.pipeline.job import load_theory, logged

with logged(snakemake.log[0]):
    theory, f_ref = load_theory(snakemake.params.study, snakemake.input), float(snakemake.wildcards.f_ref)
    made_from = {
        "study": theory.study.model_dump(),
        "n_max": getattr(theory.study, "n_max", None),
        "f_ref": f_ref,
    }
    save_arrays(snakemake.output[0], "ensemble", made_from, run_ensemble(theory, f_ref))
