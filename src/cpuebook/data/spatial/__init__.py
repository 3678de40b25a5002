"""Positions in km, the mesh of a field, and the grid to predict over."""
