"""The alias oracle and its implementations."""
