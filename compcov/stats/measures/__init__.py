"""Each measurement alone, on every value that it has."""
