import json

import yaml

from polyakov.base.storage import write_text
from polyakov.output.writers import as_csv
from polyakov.pipeline.job import logged

with logged(snakemake.log[0]):
    settings = json.loads(snakemake.params.settings)
    write_text(snakemake.output.settings, yaml.safe_dump(settings, sort_keys=False, default_flow_style=None))
    write_text(snakemake.output.versions, as_csv(json.loads(snakemake.params.versions)))
