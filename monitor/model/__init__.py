"""What travels between the other folders: blocks, recordings, results and errors."""
