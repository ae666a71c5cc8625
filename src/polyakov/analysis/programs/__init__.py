"""Bounds under any gaps, as linear programs in the sum rules. Start at questions.py."""
