"""Why the store could not do what it was asked. Each message is fit to show to a user."""

from core.model.schema import InputError


class NotFoundError(LookupError):
    """Nothing that this person may see has the id that was asked for."""


class ForbiddenError(Exception):
    """This person may see it, but not do this to it."""


class StaleEditError(Exception):
    """It was saved by someone else after this edit began."""


class QueueFullError(InputError):
    """The organisation has as many unfinished runs as it may."""


class UnavailableError(Exception):
    """The database did not answer, and may do so later."""


class DiskFullError(UnavailableError):
    """The database has no room to write. It may still be read."""


class NewerSchemaError(Exception):
    """The database was written by a later release."""
