"""Mixed models: visits with gaps, rows within subjects, paired groups and split plots."""
