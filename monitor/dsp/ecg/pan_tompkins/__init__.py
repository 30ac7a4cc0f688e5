"""The ECG method `pan-tompkins`."""
