"""Four identical fields."""
