"""From files and frames to a Dataset, or to matrices."""
