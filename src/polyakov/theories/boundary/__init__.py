"""The two-point function of a scalar near a flat boundary, in d dimensions."""
