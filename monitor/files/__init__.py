"""The recording format, readers for other layouts, and exports. No Qt."""
