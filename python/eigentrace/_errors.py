"""What the package raises and warns of."""


class InputError(ValueError):
    """The data or an option is wrong. The message names which."""


class ConvergenceError(RuntimeError):
    """The method found no pair. The message says what else to try."""


class RunError(RuntimeError):
    """The program is missing, or a disk or a server failed it."""


class Notice(UserWarning):
    """Something to know in order to read a result rightly."""
