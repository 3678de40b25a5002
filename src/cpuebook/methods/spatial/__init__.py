"""Spatial and yearly random fields, and indices predicted over a grid."""
