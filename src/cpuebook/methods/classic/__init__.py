"""The classic delta model: forward selection, random year interactions and the index of Lo et al. (1992)."""
