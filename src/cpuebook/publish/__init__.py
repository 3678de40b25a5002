"""An assembled book, through jupyter-book, to HTML, PDF and Word. The entry points are in `book`."""
