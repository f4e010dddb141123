"""Finds small changes to the source that mend findings.

`candidates` guesses them from the text at a finding's notes, whichever pass made it. `trials` keeps a guess only
if checking the changed program shows that it works.
"""
