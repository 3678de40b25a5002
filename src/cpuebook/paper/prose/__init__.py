"""Sentences, as plain text with the markup of `paper.markup`. Each states only what a result holds."""
