"""`check`: decides whether each access stays in bounds, and looks for evidence where it cannot prove that."""
