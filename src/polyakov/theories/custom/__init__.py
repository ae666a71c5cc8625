"""The user's own table of sum rules."""
