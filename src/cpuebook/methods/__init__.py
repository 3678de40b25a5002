"""One package for each way of making an index, with its wording in text/."""
