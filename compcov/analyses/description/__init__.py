"""The analyses that describe and check the data."""
