"""Parameter files: their schema, loading, and expansion into analyses."""
