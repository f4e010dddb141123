"""A typed, mutable SSA form of LLVM IR, with its reader, printer and verifier."""
