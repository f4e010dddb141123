"""Everything that knows the IR."""
