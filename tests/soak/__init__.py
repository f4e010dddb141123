"""Generated C programs, judged by running them, as a test of the verdicts. See docs/audit.md."""
