"""Our own formats: recordings and corrections."""
