"""Failures that are the input's doing. Each message names the file and the cause."""


class BoundscheckError(Exception):
    """The run cannot go on; the message is meant for the user."""


class UsageError(BoundscheckError):
    """The options or the configuration ask for something that does not exist."""


class InputError(BoundscheckError):
    """A file is missing, empty, damaged or of the wrong kind."""


class CompileError(InputError):
    """The compiler rejected a C file. Its diagnostics follow the message's first line."""


class LinkError(InputError):
    """The inputs do not make one program."""
