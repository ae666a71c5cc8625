"""Files that people exchange with other programs: their tables in, our results out."""
