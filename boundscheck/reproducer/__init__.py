"""Turns a report into files that show its overflow under the sanitizers, for `boundscheck reproduce`.

`search` aims the interpreter of `passes/checks/witness` at one line. In each `rehearsal`, `stage` makes the
arguments and `outside` plays the rest of the world, and both note what they did. `sources` and `script` print the
run that overflowed where `visibility` expects a sanitizer to see it.
"""
