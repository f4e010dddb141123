"""Runs the pipeline over a program: rounds, workers, cache."""
