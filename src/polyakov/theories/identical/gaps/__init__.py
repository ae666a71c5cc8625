"""Bounds on four identical fields under a user's gaps: what the systems gap_bound and ope_bound share."""
