"""`boundscheck audit`: holds what the analyses claim against a real run.

`subject` reads the program. `instrument` adds calls to the C code in `runtime`, and `build` links and runs the
result. `replay` turns its `log` into observations, which `aliases` and `verdicts` compare with the claims.
`steps` puts these together.
"""
