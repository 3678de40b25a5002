"""The combined index in words, tables and plots."""
