"""What follows from the beats: intervals, rate and variability."""
