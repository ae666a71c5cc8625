"""What the Snakemake workflow needs: checked settings, the plan of files and jobs, and a job's frame."""
