"""Error estimates: extrapolation in the truncation, and ensembles of perturbed starts."""
