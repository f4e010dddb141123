"""Keeps the paths that a project excludes out of its report."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import replace
from functools import cache
from pathlib import Path

from boundscheck.files import real_path
from boundscheck.project.config import Config
from boundscheck.report.model import Report


def apply_excludes(report: Report, config: Config, asked_for: Iterable[Path]) -> Report:
    """A file that was asked for by name stays."""
    if not config.exclude:
        return report
    named = set(map(real_path, asked_for))

    @cache
    def stays(file: str) -> bool:
        path = real_path(Path(file))
        return path in named or not config.excludes(path)

    return replace(
        report,
        findings=tuple(finding for finding in report.findings if stays(finding.location.file)),
        accesses=tuple(access for access in report.accesses if stays(access.location.file)),
        files=tuple(filter(stays, report.files)),
    )
