"""What the methods that track a rate in a spectrum share."""
