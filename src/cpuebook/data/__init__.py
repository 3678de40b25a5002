"""From data files to the sets of one analysis."""
