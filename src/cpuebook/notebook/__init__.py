"""What a notebook calls: the steps of an analysis, and its result as data frames and plots."""
