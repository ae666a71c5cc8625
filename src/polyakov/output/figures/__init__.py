"""Figures, one journal column wide and readable in greyscale."""
