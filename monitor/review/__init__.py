"""A recording that is open for review: its detail, corrections and playback. No Qt."""
