# Snakemake looks here, and applies this to every run. The cluster profiles are in workflow/profiles/.
rerun-incomplete: true  # a killed run resumes
nolock: true  # the workflow holds a lock of its own, which a kill releases
scheduler: greedy  # the default solves a linear program for every job
