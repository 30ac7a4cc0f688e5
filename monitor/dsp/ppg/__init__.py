"""Methods for an optical pulse sensor."""
