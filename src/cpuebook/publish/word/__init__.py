"""The Word file, written as WordprocessingML: python-docx has no equations or footnotes, and slow tables."""
