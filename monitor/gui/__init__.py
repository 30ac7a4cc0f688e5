"""Widgets that draw results. No signal processing."""
