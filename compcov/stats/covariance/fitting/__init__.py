"""Finding the axes that groups have in common."""
