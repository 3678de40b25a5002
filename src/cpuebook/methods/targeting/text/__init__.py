"""The choice of sets in words, tables and plots."""
