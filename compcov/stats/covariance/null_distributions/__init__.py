"""The laws of the statistics: corrected for small samples, or resampled."""
