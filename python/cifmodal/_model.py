"""A model, and the questions to it."""

from __future__ import annotations

import warnings
from collections.abc import Mapping, Sequence
from os import PathLike
from typing import Literal, TypeAlias, TypeVar

from . import _native
from ._errors import LimitError, ModelWarning, NoSupervisorError
from ._results import (
    Census,
    Diagnostic,
    Diff,
    Drawing,
    Explanation,
    Faults,
    Plc,
    Product,
    Reliance,
    Requirement,
    Supervisor,
    Verification,
)
from ._simulation import Simulation

T = TypeVar("T")
Path: TypeAlias = str | PathLike[str]


def lint(path: Path, /, *more: Path) -> list[Diagnostic]:
    """The errors and warnings of CIF files, without synthesis."""
    return _native.lint([path, *more])


def _supervised(answer: T | None) -> T:
    if answer is None:
        raise NoSupervisorError("there is no supervisor, or no initial state; `explain()` says why")
    return answer


class Model:
    """A CIF model, from a file or from several that are merged. With `text`, that stands for the file's contents.

    The first question that needs the supervisor solves the model, and later ones use that. The options are those of the
    command line. `timeout` is in seconds for each call, and `max_memory` in bytes.
    """

    def __init__(
        self,
        path: Path | None = None,
        /,
        *more: Path,
        text: str | None = None,
        engine: Literal["symbolic", "explicit"] = "symbolic",
        standard: bool = False,
        ignore_modes: bool = False,
        allow: Sequence[str] = (),
        timeout: float | None = None,
        max_memory: int | None = None,
    ) -> None:
        if (path is None and text is None) or (more and text is not None):
            raise TypeError("a model takes files, or a text with at most one name")
        self._paths = ["model.cif" if path is None else path, *more]
        self._options: dict[str, object] = {
            "engine": engine,
            "standard": standard,
            "ignore_modes": ignore_modes,
            "allow": allow,
            "timeout": timeout,
            "max_memory": max_memory,
        }
        self._native = _native.Model(self._paths, text, self._options)
        self._of_solving: list[Diagnostic] | None = None
        self._shown: set[Diagnostic] = set()
        self._warned(None, self._native.warnings_from_reading())

    def __repr__(self) -> str:
        return f"Model({', '.join(repr(str(path)) for path in self._paths)})"

    def _warned(self, answer: T, diagnostics: list[Diagnostic], stacklevel: int = 3) -> T:
        """Warns of each diagnostic once, at the line that called the public method."""
        for diagnostic in diagnostics:
            if diagnostic not in self._shown:
                warnings.warn(ModelWarning(diagnostic), stacklevel=stacklevel)
                self._shown.add(diagnostic)
        return answer

    def _solving(self) -> list[Diagnostic]:
        if self._of_solving is None:
            self._of_solving = self._native.warnings_from_solving()
        return self._of_solving or []

    def _read(self, *others: Model | Path) -> list[_native.Model]:
        models = []
        for other in others:
            if isinstance(other, Model):
                models.append(other._native)
            else:
                model = _native.Model([other], None, self._options)
                models.append(self._warned(model, model.warnings_from_reading(), stacklevel=4))
        return models

    def synthesize(self) -> Supervisor:
        """The maximally permissive supervisor. It writes no file."""
        return self._warned(*self._native.synthesize())

    def check(
        self,
        *supervisors: Model | Path,
        must_enable: Sequence[str] = (),
        enforce_requirements: bool = False,
        maximal: bool = False,
        controller: bool = False,
    ) -> Verification:
        """Verifies the plants under the model's own supervisors, and those of other models or files."""
        given = self._read(*supervisors)
        return self._warned(*self._native.check(given, must_enable, enforce_requirements, maximal, controller))

    def plc(self, *supervisors: Model | Path, mappings: Sequence[Path] = ()) -> Plc:
        """Verifies the scan cycle with these hardware mappings. The supervisors are chosen as for `simulate`."""
        return self._warned(*_supervised(self._native.plc(self._read(*supervisors), mappings)))

    def simulate(self, *supervisors: Model | Path) -> Simulation:
        """Starts a simulation under these supervisors and the model's own, or else the maximally permissive one."""
        return self._warned(Simulation(_supervised(self._native.simulate(self._read(*supervisors)))), self._solving())

    def explain(self) -> Explanation:
        """Why the supervisor is empty. Otherwise, what the modes changed or what the supervisor restricts."""
        return self._warned(self._native.explain(), self._solving())

    def explain_event(self, event: str, *, after: Sequence[str] | None = None) -> Explanation:
        """Why an event is disabled: anywhere under the supervisor, or `after` some events."""
        return self._warned(self._native.explain_event(event, after), self._solving())

    def explain_reach(self, predicate: str) -> Explanation:
        """A trace to a state that satisfies a CIF predicate, or why there is none. It solves the model anew."""
        return self._native.explain_reach(predicate)

    def assumptions(self, *supervisors: Model | Path) -> list[Reliance]:
        """The uncontrollable events that each objective relies on. The supervisors are chosen as for `simulate`."""
        return self._warned(_supervised(self._native.assumptions(self._read(*supervisors))), self._solving())

    def faults(self) -> Faults:
        """The cost of tolerating each fault, and how many can be tolerated at once."""
        return self._warned(*_supervised(self._native.faults()))

    def requirements(self) -> list[Requirement]:
        """Which requirements are needed, and which are redundant."""
        return self._warned(_supervised(self._native.requirements()), self._solving())

    def diff(self, new: Model | Path, *, rename: Mapping[str, str] | None = None) -> Diff:
        """How a new model behaves differently. This model's options apply to both. `rename` maps old names to new."""
        return self._warned(*self._native.diff(self._read(new)[0], list((rename or {}).items())))

    def modes(self) -> Census:
        """The modes and objectives, with their sizes."""
        return self._warned(*self._native.modes())

    def graph(self, *, max_nodes: int = 200) -> Drawing:
        """Draws the states of a small model, with those that synthesis removes."""
        drawing = self._native.graph(max_nodes)
        if drawing is None:
            raise LimitError(f"there is more to draw than {max_nodes} states; raise `max_nodes`, or use `explain()`")
        return self._warned(drawing, self._solving())

    def product(self) -> Product:
        """The synchronous product of all automata."""
        return self._warned(*self._native.product())
