"""The ECG method `auto`."""
