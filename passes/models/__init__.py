"""What library functions do to memory, as data."""
