"""The pulse method `spectral`."""
