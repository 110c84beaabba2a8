"""Documents, and their forms on a terminal, in a report and in exported files."""
