"""The Snakemake workflow: which job makes which file, what is out of date, and how a run begins and ends."""
