- id: boundscheck
  name: boundscheck
  description: Find out-of-bounds accesses in the changed C files, and in those that include a changed header.
  entry: boundscheck --changed
  language: python
  files: \.(c|h|inc|inl|def|tbl)$
  # One run sees all the changed files together, and uses every core itself.
  require_serial: true
  # Notes on undecided accesses and lost proofs are to be seen although the hook passes.
  verbose: true
