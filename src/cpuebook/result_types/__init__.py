"""The keys and types of result.json, so that mypy checks them from computation to page. None is no value."""
