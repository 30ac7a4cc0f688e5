"""What happens between a source of samples and a window or terminal. No Qt."""
