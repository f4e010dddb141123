"""From the user's files and build to one LLVM module."""
