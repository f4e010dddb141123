"""Checkers: they read what the analyses computed and give verdicts."""
