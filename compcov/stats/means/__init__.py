"""How the groups' means differ."""
