"""The errors that users see as a message, never as a traceback."""


class FaunascapeError(Exception):
    """A run stopped for a reason that the user can act on."""


class InputError(FaunascapeError, ValueError):
    """An input cannot be used. The message names the input, the cause and the remedy."""


class OutputError(FaunascapeError):
    """The results could not be written. Earlier results are untouched."""


class MissingPackageError(FaunascapeError):
    """A Python package is absent. The message says how to add it on this platform."""


class CancelledError(FaunascapeError):
    """The user cancelled the run."""


class NothingThereError(InputError):
    """A layer has no value in the area. For one tile of a large map, that is no fault."""
