"""Rows with gaps, on every value that they have."""
