"""Tables that are laid out for the eye, put back into one row for each individual."""
