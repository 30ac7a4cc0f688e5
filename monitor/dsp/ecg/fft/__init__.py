"""The ECG method `fft`."""
