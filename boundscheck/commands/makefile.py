"""`include $(shell boundscheck makefile)`."""

from __future__ import annotations

from argparse import ArgumentParser, Namespace
from pathlib import Path

from boundscheck import builds
from boundscheck.commands import CLEAN
from boundscheck.frontend.depfile import escaped


def add_arguments(parser: ArgumentParser) -> None:
    """It takes none."""


def run(arguments: Namespace) -> int:
    print(escaped(Path(builds.__file__).with_name("boundscheck.mk")))
    return CLEAN
