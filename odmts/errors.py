"""The errors that odmts raises on purpose. Each message names the cause and is fit to show to a user."""


class OdmtsError(Exception):
    """Base of every error below."""


class InputError(OdmtsError, ValueError):
    """A file, parameter or request cannot be used as it is."""


class TooLargeError(InputError):
    """The input is past a stated limit, or too large for the chosen method."""


class MissingExtraError(OdmtsError, ImportError):
    """An optional library is needed and not installed."""

    def __init__(self, purpose: str, extra: str) -> None:
        super().__init__(f'{purpose} needs the "{extra}" extra. In the project folder, run: pip install ".[{extra}]"')
