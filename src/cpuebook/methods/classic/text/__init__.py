"""All that is said and drawn of the classic method."""
