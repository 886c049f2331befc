"""The one exception that users are meant to see."""


class InputError(ValueError):
    """A file, option or setting is wrong. The message is one line and names the cause."""
