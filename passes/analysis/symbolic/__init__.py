"""The values of one function as linear forms over symbols, and what is known about them at each point.

A symbol stands for a value as it was last computed, so a fact from a dominating branch speaks of the same
symbols as the question. Everything is worked out on demand and remembered.
"""
