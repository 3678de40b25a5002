"""The audit trail: the manifest, and the commands that check, compare and pack a build."""
