"""Trains the networks of the ECG method `auto`. Not part of the installed package."""
