"""Derivatives of analytic NumPy code, exact to rounding: f′(x) = Im f(x + i STEP) / STEP."""

STEP = 2.0**-100
