"""Trains the networks that the package carries. Not part of the installed package."""
