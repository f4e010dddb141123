"""Cuts the buffers of a random program to fit.

The program is first simulated on many inputs. Each buffer then gets exactly the size that those runs need, or
one element less. So a checker that underestimates an index by any amount calls an overflow safe.
"""

from soak.draft import Draft, Program
from soak.integers import BadRunError
from soak.storage import NEAR

TRIED_INPUTS = 60
MAX_BUFFERS = 3


def _simulate(writer, body):
    """For each set of inputs that runs without undefined arithmetic, what it touches."""
    runs = {}
    for tried in range(TRIED_INPUTS):
        if tried == TRIED_INPUTS // 5 and not any(runs.values()):
            break
        inputs = writer.random_inputs()
        state = {**dict(zip("abc", inputs, strict=True)), "touched": [], "iterations": 0}
        try:
            body.run(state)
        except BadRunError:
            continue
        runs[inputs] = state["touched"]
    return runs


def _attempt(writer, faulty):
    draft = writer.draft
    body = writer.body()
    if not 1 <= len(writer.buffers) <= MAX_BUFFERS:
        return None
    runs = _simulate(writer, body)
    wild = [inputs for inputs, touched in runs.items() if any(f < -NEAR or e > NEAR for _, f, e in touched)]
    lowest, highest = {}, {}
    for inputs, touched in runs.items():
        for buffer, first, end in () if inputs in wild else touched:
            lowest[buffer] = min(lowest.get(buffer, (first, inputs)), (first, inputs))
            highest[buffer] = max(highest.get(buffer, (end, inputs)), (end, inputs))
    if len(highest) < len(writer.buffers) or len(wild) > len(runs) // 2:
        return None
    kept = [inputs for _, inputs in (*lowest.values(), *highest.values())]
    kept += [inputs for inputs in runs if inputs not in wild][:2]
    short = draft.pick(*writer.buffers) if faulty else None
    if faulty and wild and draft.chance(0.5):
        short, kept = None, kept + wild[:2]
    names = {}
    for buffer in writer.buffers:
        start, end = min(lowest[buffer][0], 0), highest[buffer][0]
        if buffer is short:
            start, end = (lowest[buffer][0] + 1, end) if draft.chance(0.25) else (start, end - 1)
        names[buffer.text] = buffer.declare(start, end)
    text = draft.text(body.lines)
    for placeholder, name in names.items():
        text = text.replace(placeholder, name)
    return Program(draft.seed, writer.family, text, list(dict.fromkeys(kept)))


def fitted(writer_class, seed, faulty):
    attempt = 0
    while (program := _attempt(writer_class(Draft(seed, attempt)), faulty)) is None:
        attempt += 1
    return program
