"""Memory SSA on demand: what a load reads, found by walking back over the instructions that write."""
