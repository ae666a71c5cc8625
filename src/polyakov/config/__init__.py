"""The config of the workflow: its files, the settings that they give, and examples to start from."""
