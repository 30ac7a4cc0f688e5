"""The pulse method `envelope`."""
