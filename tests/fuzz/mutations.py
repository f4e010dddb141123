"""Small random changes to LLVM assembly. LLVM decides afterwards whether the result is still valid."""

import re

from passes.models.catalog import BUILT_IN

_LIBC = sorted(
    {
        name
        for path in BUILT_IN.glob("*.toml")
        for name in re.findall(r'^prototype = "[^("]*?(\w+)\(', path.read_text(), re.MULTILINE)
    }
)
_NUMBERS = [0, 1, -1, 2, 7, 64, 255, 2**31 - 1, -(2**31), 2**32, 2**63 - 1, -(2**63)]
_INTERCHANGEABLE = [
    "add sub mul udiv sdiv urem srem shl lshr ashr and or xor".split(),
    "eq ne ult ule ugt uge slt sle sgt sge".split(),
    ["zext", "sext"],
    ["internal", "private", "weak", "linkonce_odr", "available_externally", "dso_local", ""],
    ["global", "constant", "thread_local global", "addrspace(1) global"],
    ["nsw", "nuw", ""],
    ["load", "load volatile"],
    ["noundef", "byval([3 x i64])", "sret(i8)", "dereferenceable(0)", "inreg", '"a"="(,"', "align 64"],
    ["nounwind", "noreturn", "returns_twice", "memory(none)", "allocsize(0)", "naked"],
]
_TYPES = [
    *"i1 i7 i8 i16 i32 i64 i128 i300 ptr float x86_fp80 {} <{}>".split(),
    *(
        "[0 x i8]",
        "[4611686018427387904 x i32]",
        "<3 x i1>",
        "<2 x ptr>",
        "<vscale x 2 x i32>",
        "{ ptr, i8 }",
    ),
    "ptr addrspace(270)",
]
_POINTERS = [
    *("null", "undef", "poison", "inttoptr (i64 -1 to ptr)", "getelementptr (i8, ptr null, i64 8)"),
    "addrspacecast (ptr addrspace(1) null to ptr)",
]
_TYPE = r"\b(?:i\d+|ptr)\b"
_VALUE = r"(?<![\w.])%(?!struct|union)[\w.]+"


def mutated(text, rng):
    mutate = rng.choice([_rename_callee, _retype_function, *[_change_line] * 10])
    return mutate(text, rng)


def _replace(pattern, choices, text, rng):
    found = list(re.finditer(pattern, text))
    if not (found and choices):
        return text
    match = rng.choice(found)
    return f"{text[: match.start()]}{rng.choice(choices)}{text[match.end() :]}"


def _rename_callee(text, rng):
    """A library's name, on a function of another shape."""
    name = rng.choice(re.findall(r"^de\w+ [^@]*(@\w+)\(", text, re.MULTILINE))
    return re.sub(rf"{name}\b", f"@{rng.choice(_LIBC)}", text)


def _retype_function(text, rng):
    body = rng.choice(re.findall(r"^define .*?^}", text, re.MULTILINE | re.DOTALL))
    old = rng.choice(re.findall(_TYPE, body) or ["i32"])
    return text.replace(body, re.sub(rf"\b{old}\b", rng.choice(_TYPES), body))


def _change_line(text, rng):
    lines = text.split("\n")
    at = rng.choice([n for n, line in enumerate(lines) if re.match(r"  \w|  %|[@%]|de|attr", line)])
    line, nearby = lines[at], "\n".join(lines[max(at - 12, 0) : at + 4])
    words = rng.choice(_INTERCHANGEABLE)
    changes = [
        _replace(_VALUE, re.findall(_VALUE, nearby), line, rng),
        _replace(rf"(?<=ptr ){_VALUE}", [*_POINTERS, *re.findall(r"@[\w.]+", text)], line, rng),
        _replace(rf"(?<=[,\d] ){_VALUE}", [*_NUMBERS, "undef"], line, rng),
        _replace(r"(?<=[ \[])(?<!align )-?\d+\b", _NUMBERS, line, rng),
        _replace(r"label %[\w.]+", re.findall(r"label %[\w.]+", nearby), line, rng),
        _replace(rf"\b({'|'.join(map(re.escape, filter(None, words)))})\b", words, line, rng),
        _replace(_TYPE, _TYPES, line, rng),
        _replace(r"(?<=  )(br|ret) .*", ["unreachable"], line, rng),
        _replace(r"(?<=  )(store|call void) .*", [""], line, rng),
    ]
    lines[at] = rng.choice([each for each in changes if each != line] or [line])
    return "\n".join(lines)
