import json

from polyakov.formats.own_table import read_own_table
from polyakov.pipeline.job import logged

with logged(snakemake.log[0]):
    read_own_table(**json.loads(snakemake.params.reading)).save(snakemake.output[0])
