"""The public recordings and their scoring, for benchmarks and training. Not installed."""
