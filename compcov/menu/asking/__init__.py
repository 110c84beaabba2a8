"""The questions about the study, which only a terminal puts."""
