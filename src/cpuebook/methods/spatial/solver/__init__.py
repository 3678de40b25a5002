"""Laplace REML with fields. The searches are those of the likelihood models, and the algebra is its own."""
