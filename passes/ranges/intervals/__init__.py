"""The least and greatest value of each integer, as one sparse fixed point over the whole program.

`domain` has the arithmetic, `network` turns values into equations, and `solving` solves them. The equations reach
across branches through `guards`, across functions through arguments and results, and through memory by `summaries`
and `histories`.
"""
