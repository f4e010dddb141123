"""The abstract machine: what each instruction does to a shape graph."""
