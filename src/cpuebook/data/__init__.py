"""From the files that analysts keep to the sets of one analysis."""
