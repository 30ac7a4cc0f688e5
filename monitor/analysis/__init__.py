"""A whole recording through the pipeline, with its corrections."""
