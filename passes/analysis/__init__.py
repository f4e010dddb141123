"""Facts computed from the IR. Analyses change nothing and know no wording."""
