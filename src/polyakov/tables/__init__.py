"""Sum rules as tables, and tables as piecewise polynomials."""
