"""The names and references of the statistical methods, for results to record what really ran."""
