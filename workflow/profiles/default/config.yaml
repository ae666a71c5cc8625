# Snakemake applies this profile to every run of the workflow.
rerun-incomplete: true  # a killed run resumes
nolock: true  # the workflow holds a lock of its own, which a kill releases
scheduler: greedy  # the default solves a linear program for every job
