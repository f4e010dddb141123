"""The keys that `like` takes from another model, for the catalog.

A built-in model may be refined in a later release, in terms that the prototype of a user's heir lacks. The heir
must still load, so it then inherits the model without its refinements.
"""

from __future__ import annotations

from collections.abc import Iterator, Mapping

Keys = Mapping[str, object]
_REFINING_KEYS = ("cases", "buffers", "writes_result")


def inherited(base: Keys, own: Keys) -> Iterator[Keys]:
    """From the fullest to the plainest. An heir's own keys hold in the inherited cases too."""
    listed = base.get("cases", [])
    cases = [_without(case, *own) for case in (listed if isinstance(listed, list) else [listed])]
    yield {**base, "cases": cases, **own}
    yield {**_without(base, "cases"), **own}
    plain = _without(base, *_REFINING_KEYS)
    for key in ("reads", "writes"):
        plain[key] = {
            name: "?" if _is_refined(each) else each for name, each in _without(base.get(key)).items()
        }
    plain["stores"] = {name: _without(each, "when") for name, each in _without(base.get("stores")).items()}
    yield {**plain, **own}


def _without(table: object, *keys: str) -> dict[str, object]:
    return {key: value for key, value in table.items() if key not in keys} if isinstance(table, dict) else {}


def _is_refined(length: object) -> bool:
    return isinstance(length, dict) or "_at(" in str(length)
