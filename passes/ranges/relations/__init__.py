"""How the values of one function depend on each other: `x <= y + c`, recurrences, and pointers as base plus offset.

`numbers` and `addresses` write each value as a polynomial over `terms`. `points` says what the guards give at each
place, `joins` and `loops` what holds of a phi, `outcomes` what a tested result tells, and `proving` combines them.
`scope` ties these together. Nothing is worked out before it is asked for, nothing twice, and each question takes a
fixed number of steps at most.
"""
