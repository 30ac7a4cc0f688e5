"""The rate of a train of QRS bumps, for `spectrogram` and `fft`."""
