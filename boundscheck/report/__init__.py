"""The report and its formats. Nothing here knows the IR."""
