"""Plots, drawn from stored results alone, so that none can show a confidential set."""
