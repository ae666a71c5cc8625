"""One schema for config.yaml, the command line and Python."""
