"""Each measurement alone."""
