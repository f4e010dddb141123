"""A static bounds checker for C."""
