"""`--checks threads`: memory bugs that need two threads. It looks for bugs and proves nothing.

`graph` unrolls every thread into guarded events and links each shared read to the writes that it may see.
`suspects` lists the pairs of events that would be a bug. `search` asks Z3 for a schedule, and believes one
only when `replay` has run it. `wording` tells that run.
"""
