from polyakov.base.storage import write_text
from polyakov.output.writers import as_csv
from polyakov.pipeline.job import logged
from polyakov.tables.cache import from_files
from polyakov.theories.identical.comparison import comparison_rows

with logged(snakemake.log[0]):
    write_text(snakemake.output[0], as_csv(comparison_rows(from_files(snakemake.input))))
