from polyakov.formats.writers import as_csv
from polyakov.pipeline.job import logged
from polyakov.reports.comparison import comparison_rows
from polyakov.storage import write_text
from polyakov.tables.cache import from_files

with logged(snakemake.log[0]):
    write_text(snakemake.output[0], as_csv(comparison_rows(from_files(snakemake.input))))
