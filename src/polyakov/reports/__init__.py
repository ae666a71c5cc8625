"""Finished steps as tables and text."""
