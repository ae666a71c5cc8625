import json

from polyakov.pipeline.job import logged
from polyakov.theories.custom.reading.own_table import read_own_table

with logged(snakemake.log[0]):
    read_own_table(**json.loads(snakemake.params.reading)).save(snakemake.output[0])
