"""Trains the networks of the pulse method `adaptive`."""
