"""Files that hold matrices rather than individuals."""
