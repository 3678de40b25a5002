"""What is said and shown of these models: checks, the notebook, and the paper."""
