"""Count, Tweedie and delta models with smooth and random terms, fitted by Laplace REML."""
