"""Which sentences, tables and figures go on which page."""
