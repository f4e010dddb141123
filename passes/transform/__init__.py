"""Passes that change the IR: one a file, named as on the command line."""
