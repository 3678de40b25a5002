"""What the fields and the grid add to the likelihood models' text, tables, figures and checks."""
