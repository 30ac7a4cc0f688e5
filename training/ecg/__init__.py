"""Trains the networks of the ECG method `auto`."""
