"""What is known on one path: linear constraints over variables, and the contents of memory."""
