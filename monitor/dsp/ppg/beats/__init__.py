"""Finds and weighs pulse beats, for `adaptive` and `envelope`."""
