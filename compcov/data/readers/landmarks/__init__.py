"""Landmark files: TPS, Morphologika, NTS and 3D Slicer."""
