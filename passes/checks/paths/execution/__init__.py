"""What each instruction and library call does to the state of one path."""
