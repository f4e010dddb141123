"""The report as one HTML file that needs no other file, no network and no script."""

from boundscheck.report.html.page import render

__all__ = ["render"]
