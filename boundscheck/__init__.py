"""A static bounds checker for C.

The names below load on first use, so that the compiler wrapper does not pay for them.
"""

from importlib import import_module
from typing import TYPE_CHECKING

from boundscheck.version import __version__ as __version__

if TYPE_CHECKING:
    from boundscheck.api import check
    from boundscheck.errors import BoundscheckError
    from boundscheck.report.model import Report, Summary
    from passes.findings import Access, Finding, Note, Verdict
    from passes.ir.source import Location

__all__ = [
    "Access",
    "BoundscheckError",
    "Finding",
    "Location",
    "Note",
    "Report",
    "Summary",
    "Verdict",
    "check",
]

_HOMES = ("boundscheck.errors", "passes.findings", "boundscheck.report.model", "boundscheck.api")


def __getattr__(name: str) -> object:
    if name not in __all__:
        raise AttributeError(f"module 'boundscheck' has no attribute '{name}'")
    return next(getattr(home, name) for home in map(import_module, _HOMES) if hasattr(home, name))
