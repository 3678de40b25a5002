"""The expression language. Text is parsed and interpreted here, and never reaches Python itself."""
