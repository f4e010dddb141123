"""The C library for the interpreter: by its models, and by hand where the contents matter."""
