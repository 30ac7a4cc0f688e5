"""The ECG method `threshold`."""
