"""One index from several: the hierarchical model of Conn (2010)."""
