"""The pulse method `adaptive`."""
