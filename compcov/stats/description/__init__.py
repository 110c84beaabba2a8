"""Summaries and checks of the data."""
