"""Laplace REML for any family: the sparse algebra, the mode of the coefficients, and the search for the rest."""
