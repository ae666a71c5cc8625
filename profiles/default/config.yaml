# Snakemake looks here, and applies this to every run. The cluster profiles are in workflow/profiles/.
rerun-incomplete: true  # a killed run resumes
nolock: true  # the workflow holds a lock of its own, which a kill releases
scheduler: greedy  # the default solves a linear program for every job
rerun-triggers: [mtime]  # Snakemake's records may be absent or another run's: each file has its own receipt
# All but `source-cache`, which Snakemake would make in the home folder, and stop if it cannot.
shared-fs-usage:
  [persistence, input-output, software-deployment, software-deployment-cache, sources, storage-local-copies]
