"""The main part of the guide's report, as a journal asks for it."""
