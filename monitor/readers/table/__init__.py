"""Finds the signal and the times in a table of someone else's."""
