"""The build: what is out of date, and how it is replaced without ever losing the last good paper."""
