"""Methods for an ECG."""
