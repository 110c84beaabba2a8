"""How the groups' covariance matrices differ."""
