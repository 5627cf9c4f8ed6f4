"""Exceptions and warnings."""

from ._results import Diagnostic


class Error(Exception):
    """The base of cifmodal's exceptions."""


class ModelError(Error):
    """The model or the request is wrong, or a doubt about the model is not allowed.

    `code`, `place` and `help` are those of the first error in `diagnostics`.
    """

    def __init__(self, diagnostics: list[Diagnostic]) -> None:
        super().__init__(diagnostics)
        first = next(diagnostic for diagnostic in diagnostics if diagnostic.is_error)
        self.diagnostics, self.code, self.place, self.help = diagnostics, first.code, first.place, first.help

    def __str__(self) -> str:
        return "\n".join(map(str, self.diagnostics))


class NoSupervisorError(Error):
    """The question is about a controlled system, and there is none."""


class RefusedError(Error):
    """A simulation cannot do what was asked. The message says why."""


class LimitError(Error):
    """A limit on time, memory or size was reached."""


class InternalError(Error):
    """A fault in cifmodal itself. Please report it, with the model."""


class ModelWarning(UserWarning):
    """Something in a model is probably not meant. It has a `code`, a `place` and a `help`."""

    def __init__(self, diagnostic: Diagnostic) -> None:
        super().__init__(diagnostic)
        self.code, self.place, self.help = diagnostic.code, diagnostic.place, diagnostic.help
