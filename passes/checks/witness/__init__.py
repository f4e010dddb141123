"""`witness`: interprets concrete paths towards the undecided accesses, and reports those that really overflow.

`search` tries plans, which `runs` carries out on the `machine` with the `libc` here. An overflow is shrunk,
and is reported unless `protocol` or `contract` finds that the made-up caller may be to blame.
"""
