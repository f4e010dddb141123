"""Chooses the target and the C library headers for the built-in clang.

The host's headers are used when it has them and is the target, and a `--sysroot` is always believed.
Otherwise the headers are those that the `ziglang` wheel ships for the nearest target.
"""

from __future__ import annotations

import os
import re
import sys
from collections.abc import Sequence
from pathlib import Path

from boundscheck.frontend.flags import arguments

HOST_HEADERS = Path("/usr/include")

_ARCHITECTURES = (
    (r"i[3-6]86", "x86"),
    (r"amd64", "x86_64"),
    (r"arm64|aarch64.*", "aarch64"),
    (r"(arm|thumb).*", "arm"),
    (r"(ppc|powerpc)64.*", "powerpc64"),
    (r"(ppc|powerpc).*", "powerpc"),
    (r"mips.*64.*", "mips64"),
    (r"mips.*", "mips"),
    (r"wasm.*", "wasm"),
)
_GLIBC_MINOR = 34
"""The wheel's glibc headers serve every version, and must be told which."""


def target_flags(flags: Sequence[str], library: Path) -> list[str]:
    """What to add to `flags`. `library` is the wheel's `lib` folder."""
    host = _host_triple()
    triple = _requested_triple(flags) or host
    added = [f"--target={triple}", "-resource-dir", str(library)]
    if any(flag.startswith(("--sysroot", "-isysroot", "-nostdinc", "-nostdlibinc")) for flag in flags):
        return added
    architecture = _architecture(triple)
    if architecture == "x86_64" and "-m32" in flags:
        architecture = "x86"
    same_system = _system(triple) == _system(host)
    if same_system and architecture == _architecture(host) and (HOST_HEADERS / "stdio.h").exists():
        return added
    added.append("-nostdlibinc")
    folders = [library / "libc/include" / name for name in _header_folders(architecture, _system(triple))]
    if same_system and triple == host:
        folders.append(HOST_HEADERS)  # Other libraries' headers, under -m32.
    for folder in folders:
        added += ["-idirafter", str(folder)]
    if _system(triple) == "gnu":
        added.append(f"-D__GLIBC_MINOR__={_GLIBC_MINOR}")
    return added


def _requested_triple(flags: Sequence[str]) -> str | None:
    triple = None
    for word, value in arguments(flags):
        if word == "-target":
            triple = value
        elif word.startswith("--target="):
            triple = word.removeprefix("--target=")
    return triple


def _host_triple() -> str:
    if sys.platform == "win32":
        return "x86_64-w64-windows-gnu"
    machine = os.uname().machine
    if sys.platform != "linux":
        return f"{machine}-apple-darwin" if sys.platform == "darwin" else f"{machine}-unknown-{sys.platform}"
    libc = "gnu" if "CS_GNU_LIBC_VERSION" in os.confstr_names else "musl"
    return f"{machine}-unknown-linux-{libc}{'eabihf' if machine.startswith('arm') else ''}"


def _architecture(triple: str) -> str:
    """In the wheel's spelling."""
    written = triple.partition("-")[0]
    return next((name for pattern, name in _ARCHITECTURES if re.fullmatch(pattern, written)), written)


def _system(triple: str) -> str:
    """Whose C library it is. Bare metal gets musl's headers, which assume the least."""
    if re.search(r"windows|mingw", triple):
        return "windows"
    if re.search(r"apple|darwin|macos", triple):
        return "darwin"
    if named := re.search(r"freebsd|netbsd|openbsd|wasi", triple):
        return named[0]
    return "gnu" if "linux" in triple and not re.search(r"musl|android", triple) else "musl"


def _header_folders(architecture: str, system: str) -> list[str]:
    """Folders that the wheel lacks for this target are harmless: clang skips them."""
    if system in ("windows", "darwin"):
        return [f"any-{system}-any"]
    if system == "wasi" or architecture == "wasm":
        return ["wasm-wasi-musl", "generic-musl"]
    if system.endswith("bsd"):
        return [
            *(f"{architecture}-{system}-{abi}" for abi in ("none", "eabi", "eabihf")),
            f"generic-{system}",
        ]
    family = architecture if architecture == "aarch64" else re.sub(r"_?(32|64)$", "", architecture)
    kernel = [f"{family}-linux-any", "any-linux-any"]
    if system == "gnu":
        return [f"{family}-linux-gnu", "generic-glibc", *kernel]
    return [f"{architecture}-linux-musl", "generic-musl", *kernel]
