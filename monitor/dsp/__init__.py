"""Streaming stages and estimators: numpy and scipy only, no I/O, no Qt."""
