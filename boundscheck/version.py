"""The release, in a file of its own so that reading it imports nothing else."""

__version__ = "0.1.0"
