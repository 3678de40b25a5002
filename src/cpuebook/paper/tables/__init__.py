"""The tables of the paper, each with its caption."""
