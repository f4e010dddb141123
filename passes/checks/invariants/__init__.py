"""`invariants`: what every visible writer keeps true of a struct's fields, or of globals.

Open checks suggest candidates. Each writer must keep a candidate, given all of them; those that fail are
dropped until none does. A candidate that the code plainly believes in, and that one writer breaks, is a breach.
"""
