"""`paths`: searches each function, path by path, for inputs that take an open access out of bounds.

A function starts with buffers of just the size that their contracts name, and with contents that are made up as
they are first read. `domain` holds what is known on one path, and `execution` what each instruction does to that.
`explorer` picks the paths, `evidence` says whether an overflow rests only on input and on the code's own tests,
and `search` replays it from the function's callers, which may rule it out. It finds bugs and proves nothing.
"""
