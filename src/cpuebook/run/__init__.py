"""Running the notebook of each analysis through Papermill."""
