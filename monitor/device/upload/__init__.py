"""Puts the built firmware on a Nano or an Uno, through its bootloader."""
