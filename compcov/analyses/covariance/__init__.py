"""The analyses of how covariance matrices differ."""
