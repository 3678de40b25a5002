"""One reader for each family of file formats. Each gives cells as found, and interprets none."""
