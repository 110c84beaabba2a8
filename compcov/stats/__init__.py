"""The statistics: pure NumPy and SciPy, with no files and no printing."""
