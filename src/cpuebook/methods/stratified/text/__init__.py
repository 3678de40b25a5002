"""The stratified mean in words, tables and plots."""
