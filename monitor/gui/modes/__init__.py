"""What the window does while it is live, and while it reviews."""
