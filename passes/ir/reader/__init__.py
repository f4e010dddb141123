"""Reads a module from the text that LLVM prints for it.

LLVM has parsed, upgraded and verified the input before, so this meets one dialect and no mistakes in it.
"""

from passes.ir.reader.module import read_module

__all__ = ["read_module"]
