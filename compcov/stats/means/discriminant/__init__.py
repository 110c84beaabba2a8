"""Telling the groups apart: canonical axes, choice of variables, classification."""
