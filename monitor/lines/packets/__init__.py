"""Binary packets into rows of numbers, for a live link and a file alike."""
