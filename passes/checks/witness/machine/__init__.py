"""An interpreter of the IR that knows where each value came from, and stops at what it cannot follow."""
