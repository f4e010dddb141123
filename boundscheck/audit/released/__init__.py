"""Opens the logs of version 1, which release 0.1.0 wrote.

They list no names: a number means what that release's passes and models made it mean, and the fingerprint hashes
their counts. So `models` and `reading` work out again what that release saw. The fingerprint shows whether they did.
"""

from __future__ import annotations

from dataclasses import replace
from hashlib import blake2b

from boundscheck.audit.log import Names
from boundscheck.audit.names import names_in
from boundscheck.audit.probes import probes_of
from boundscheck.audit.released.models import ReleasedLibrary
from boundscheck.audit.released.reading import ReleasedReading
from boundscheck.audit.subject import Subject
from passes.models.errors import ModelError

RELEASE = "0.1.0"


def released_names(subject: Subject, fingerprint: bytes) -> Names | None:
    """None if the log is of another program, or was made with other models."""
    try:
        library = ReleasedLibrary.load(subject.options.models)
    except ModelError:
        return None  # That release could not have read them.
    reading = ReleasedReading(subject.text, library, subject.program.module.whole_program)
    code = blake2b(subject.code.encode(errors="surrogateescape"), digest_size=16)

    def fits(survivors: int) -> bool:
        whole = code.copy()
        whole.update(str([RELEASE, reading.site_count, survivors, library.fingerprint]).encode())
        return whole.digest() == fingerprint

    if fits(reading.survivor_count):
        return names_in(reading, probes_of(reading), ())
    # The passes no longer leave the values that they did then. Only the numbers of probes rest on those.
    if any(map(fits, range(2 * max(reading.value_count, reading.survivor_count)))):
        return replace(names_in(reading, (), ()), probes=None)
    return None
