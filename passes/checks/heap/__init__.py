"""The heap check: memory cleanness by shape analysis.

One abstract machine (`execution`) runs the IR over shape graphs (`shapes`) in two ways. `fixpoint` folds lists
and trees into summary nodes and covers every run, so it proves. `search` folds nothing and tracks integers,
so a fault that it reaches has a real path. `checker` puts the two together.
"""
