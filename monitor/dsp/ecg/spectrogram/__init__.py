"""The ECG method `spectrogram`."""
