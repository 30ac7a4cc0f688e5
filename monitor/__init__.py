"""A live pulse and ECG monitor for the Arduino Nano. Not a medical device."""

__version__ = "0.1.0"
