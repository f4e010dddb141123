"""Learns from an existing build which files there are, how they compile and which of them link together."""
