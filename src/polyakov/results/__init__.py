"""Stored results: as frames and figures, and what made them."""
