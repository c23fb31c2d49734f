"""The errors a user can act on. Their messages are shown as they are, in a cell or a terminal."""


class InputError(ValueError):
    """Bad input. The message names the cause and the place."""


class InfeasibleError(InputError):
    """No plan meets the total and the bounds. The message says what would."""


class LimitError(InputError):
    """The work is past a stated limit. The message says what to coarsen."""
