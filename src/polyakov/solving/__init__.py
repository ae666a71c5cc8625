"""From a theory and its inputs to a root, and along a branch of roots."""
