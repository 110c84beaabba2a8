"""Running an analysis from the menus."""
