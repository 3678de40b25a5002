"""The printed paper as plain data, read once from Sphinx for both the PDF and the Word writer."""
