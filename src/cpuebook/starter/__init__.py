"""New projects: a copy of the example, or a draft from the user's own table."""
