"""The stored result of an analysis: computing, writing, reading and exporting it."""
