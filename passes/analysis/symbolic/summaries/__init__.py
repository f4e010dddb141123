"""Facts about another function, found by evaluating its body once and not by inlining it.

Each is worked out without trust and free of charge, and kept in `Program.summaries` for all tasks.
"""
