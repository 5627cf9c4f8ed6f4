"""Stepping through a controlled system."""

from collections.abc import Mapping
from textwrap import dedent

from . import _native
from ._display import table
from ._errors import RefusedError
from ._results import Run, Value


def _in_cif(value: Value) -> str:
    return str(value).lower() if isinstance(value, bool) else str(value)


class Simulation:
    """A state of a model under its supervisors, and the run that led there. `Model.simulate` makes one.

    What it cannot do raises `RefusedError`, and a name or a value that the model lacks raises `ModelError`.
    """

    def __init__(self, native: _native.Simulation) -> None:
        self._native = native
        self.controllable = frozenset(native.controllable())
        """The controllable events, whether or not they are enabled."""

    @property
    def state(self) -> dict[str, Value]:
        """The variables and automata that have more than one value, with their values or locations."""
        return self._native.state()

    @property
    def enabled(self) -> list[str]:
        """The events that can happen, controllable or not."""
        return self._native.enabled()

    @property
    def is_marked(self) -> bool:
        """Whether the state is marked."""
        return self._native.is_marked()

    @property
    def modes(self) -> list[str]:
        """The modes, families and objectives that the state lies in."""
        return self._native.modes()

    @property
    def run(self) -> Run:
        """The steps so far."""
        return self._native.run()

    @property
    def violated(self) -> list[str]:
        """The requirements and ranges that the run's events have violated, which only a given supervisor allows."""
        return self._native.violated()

    def why_not(self, event: str) -> str | None:
        """What disables an event, in words. `None` if it is enabled."""
        why = self._native.why(event)
        return why and dedent(why)

    def step(self, event: str, outcome: int = 0) -> None:
        """Takes an event. Its outcomes count from 0, in the order of their values."""
        if not self._native.take(event, outcome):
            if why := self._native.why(event):
                raise RefusedError(f"{event} is disabled:\n{why}")
            if outcome > 0:
                raise RefusedError(f"{event} has no outcome {outcome} here")
            raise RefusedError(f"{event} is enabled, but leaves a range or fails to evaluate; `check()` says where")

    def set(self, input: str, value: Value) -> None:
        """Changes an input variable."""
        if not self._native.set(input, _in_cif(value)):
            raise RefusedError(f"{input} cannot get the value {value!r} here")

    def settle(self) -> None:
        """Takes controllable events, the first by name each time, until none is enabled.

        If they would loop, it takes none. If one would leave a range, the steps before that one stay.
        """
        if not self._native.settle():
            raise RefusedError("the controller does not come to rest: it loops, or its next step leaves a range")

    def back(self) -> None:
        """Undoes the last `step`, `set`, `settle` or `restart`."""
        if not self._native.back():
            raise RefusedError("there is nothing to undo")

    def restart(self, values: Mapping[str, Value] | None = None) -> None:
        """Starts again, in the least initial state that has these values."""
        if not self._native.restart([(name, _in_cif(value)) for name, value in (values or {}).items()]):
            raise RefusedError("no initial state that the supervisor keeps has those values")

    def _repr_html_(self) -> str:
        return table(f"Enabled: {', '.join(self.enabled) or 'nothing'}", ["Name", "Value"], self.state.items())
