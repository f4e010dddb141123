"""The `sync` table of a model."""

from __future__ import annotations

from passes.models.errors import ModelError
from passes.models.fields import Fields, as_text
from passes.models.model import RESULT, Action, Callback, Kind, Sync
from passes.models.prototype import Prototype

_ACTIONS = [action.value for action in Action]
_OPTIONS = {
    "lock": (Action.WAIT,),
    "value": (Action.JOIN,),
    "count": (Action.SET_COUNT,),
    "shared": (Action.LOCK,),
    "may_fail": (Action.LOCK, Action.WAIT, Action.TAKE),
    "success": tuple(Action),
}
"""The keys beside the action, and the actions that each goes with."""


def read_sync(value: object, prototype: Prototype, callback: Callback | None) -> Sync:
    fields = Fields(value, [*_ACTIONS, *_OPTIONS])
    action = _action(fields)
    if action is Action.START and not (callback and callback.deferred):
        raise ModelError("'starts' needs a 'callback' with deferred = true")
    if action is Action.ONCE and not callback:
        raise ModelError("'once' needs a 'callback'")

    def pointer(name: object) -> int:
        return prototype.pointer(as_text(name))

    def parameter(name: object) -> int:
        if (position := prototype.position(as_text(name))) == RESULT:
            raise ModelError("'result' is not a parameter")
        return position

    def integer(name: object) -> int:
        if prototype.type_at(position := parameter(name)).kind not in (Kind.SIGNED, Kind.UNSIGNED):
            raise ModelError(f"{name!r} is not an integer parameter")
        return position

    if action is Action.START and fields.values[action.value] == "result":
        subject = prototype.position("result")
    else:
        subject = fields.required(
            action.value, parameter if action in (Action.JOIN, Action.EXIT) else pointer
        )
    if action is Action.WAIT:
        other: int | None = fields.required("lock", pointer)
    elif action is Action.SET_COUNT:
        other = fields.required("count", integer)
    else:
        other = fields.optional("value", pointer)
    success = fields.optional("success", _as_integer) or 0
    return Sync(action, subject, other, fields.flag("shared"), fields.flag("may_fail"), success)


def _action(fields: Fields) -> Action:
    given = [key for key in _ACTIONS if key in fields.values]
    if len(given) != 1:
        raise ModelError(f"expected exactly one of: {', '.join(_ACTIONS)}")
    action = Action(given[0])
    for key, actions in _OPTIONS.items():
        if key in fields.values and action not in actions:
            raise ModelError(f"{key!r} does not go with {action.value!r}")
    return action


def _as_integer(value: object) -> int:
    if type(value) is not int:
        raise ModelError(f"expected an integer, not {value!r}")
    return value
