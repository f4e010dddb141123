"""`boundscheck audit`: holds what the analyses claim against a real run.

`subject` reads the program. `instrument` adds calls to the C code in `runtime`, and `build` links and runs the
result. `replay` turns its `log` into observations, which `aliases`, `verdicts` and `contracts` compare with what
the analyses say. `names` and `released` keep older logs readable. `steps` puts these together.
"""
