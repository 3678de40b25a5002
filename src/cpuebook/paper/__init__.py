"""The paper as MyST pages, written from the results alone."""
