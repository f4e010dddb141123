"""What the evaluator turns values into. These are plain data, and know nothing of how they were found."""
