"""Integer arithmetic for bounds questions. Nothing here knows the IR."""
