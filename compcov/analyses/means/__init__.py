"""The analyses of how means differ."""
