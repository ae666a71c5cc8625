"""Operators, inputs and rules, as a vector of scaled residuals."""
