"""Figures, tables and exports that serve any theory."""
