"""Chooses the alias oracle."""

from __future__ import annotations

from typing import Literal

from passes.analysis.alias.basic import BasicOracle
from passes.analysis.alias.dsa import DsaOracle
from passes.analysis.alias.oracle import AliasOracle
from passes.ir.module import Module
from passes.models.library import Library


def build_oracle(
    module: Module, library: Library, name: Literal["basic", "dsa"], strict_aliasing: bool
) -> AliasOracle:
    return BasicOracle(module, library) if name == "basic" else DsaOracle(module, library, strict_aliasing)
