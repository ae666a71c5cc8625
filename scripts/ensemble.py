from polyakov.analysis.ensemble import run_ensemble
from polyakov.base.storage import save_arrays
from polyakov.pipeline.job import load_system, logged

with logged(snakemake.log[0]):
    system, f_ref = load_system(snakemake.params.study, snakemake.input), float(snakemake.wildcards.f_ref)
    made_from = {"study": system.study.model_dump(), "n_max": system.standard().get("n_max"), "f_ref": f_ref}
    save_arrays(snakemake.output[0], "ensemble", made_from, run_ensemble(system, f_ref))
