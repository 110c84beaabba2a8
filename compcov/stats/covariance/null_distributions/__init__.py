"""The null distributions of the statistics: corrected for small samples, or resampled."""
