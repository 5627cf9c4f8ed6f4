"""Answers, as plain data. All names of events, variables and automata are absolute."""

from __future__ import annotations

from dataclasses import dataclass, field
from typing import Literal, NoReturn, TypeAlias

from ._display import as_text, block, figure, table

Value: TypeAlias = bool | int | str
"""The value of a variable. A literal of an enumeration, or the location of an automaton, is its name."""

Severity: TypeAlias = Literal["free", "costly", "fatal"]


@dataclass(frozen=True)
class Place:
    """A place in a file. Lines and columns count from 1."""

    file: str
    line: int
    column: int

    def __str__(self) -> str:
        return f"{self.file}:{self.line}:{self.column}"


@dataclass(frozen=True)
class _Text:
    """An answer that prints as the command line shows it."""

    text: str = field(repr=False)

    def __str__(self) -> str:
        return self.text.rstrip()

    def _repr_html_(self) -> str:
        return block(str(self))


@dataclass(frozen=True)
class Diagnostic(_Text):
    """An error or a warning. Its `code` is stable, and its `help` offers a fix."""

    is_error: bool
    code: str
    message: str
    place: Place | None
    help: str | None


@dataclass(frozen=True)
class Run:
    """A trace from the values of `start`. For each of its `events`, `changes` has the values that it changes."""

    start: dict[str, Value]
    events: list[str]
    changes: list[dict[str, Value]]


@dataclass(frozen=True)
class Supervisor(_Text):
    """The maximally permissive supervisor. It is false if it is empty, and `cif` is then `None`.

    `guards` has what it adds to the plants and requirements for each controllable event, and `initial` for the initial
    states. Both are in CIF, and may use `definitions`. The explicit engine has none of the three.
    """

    states: int
    never_enabled: list[str]
    never_happening: list[str]
    guards: dict[str, str] = field(repr=False)
    initial: str | None = field(repr=False)
    definitions: dict[str, str] = field(repr=False)
    cif: str | None = field(repr=False)

    def __bool__(self) -> bool:
        return self.cif is not None


@dataclass(frozen=True)
class Violation:
    """How a property fails: the `reason` is what goes wrong after `run`, by `event` if a step is at fault.

    For a family, `modes` is a predicate of those that fail, and `minimal_faults` has the minimal cut sets. For a
    controller, `sequels` has the loop or the two orders, and `further` the violations that are independent of this one.
    """

    reason: str
    run: Run | None
    event: str | None
    modes: str | None
    minimal_faults: list[dict[str, Value]]
    sequels: list[Run]
    further: list[Violation]


@dataclass(frozen=True)
class Verdict:
    """One property. It is true if that holds."""

    property: str
    place: Place | None
    violation: Violation | None

    def __bool__(self) -> bool:
        return self.violation is None


@dataclass(frozen=True)
class Verification:
    """The verdicts on so many reachable `states`. It is true if all hold."""

    states: int
    verdicts: list[Verdict]

    def __bool__(self) -> bool:
        return all(self.verdicts)

    def _repr_html_(self) -> str:
        def cells(verdict: Verdict) -> list[object]:
            violation = verdict.violation
            trace = ", ".join(violation.run.events) if violation and violation.run else None
            result = "holds" if verdict else "violated"
            return [result, verdict.property, verdict.place, trace, violation and violation.reason]

        headings = ["Verdict", "Property", "Place", "Counterexample", "Reason"]
        return table(f"States: {as_text(self.states)}", headings, map(cells, self.verdicts))


@dataclass(frozen=True)
class Plc(Verification):
    """The verdicts on the scan cycle, with the `states` in which a cycle can end. It is true if all hold.

    `bounds` has the most uncontrollable and controllable events in a cycle. If all holds, `cif` is the file for the
    code generators.
    """

    bounds: tuple[int, int] | None
    cif: str | None = field(repr=False)


@dataclass(frozen=True)
class Explanation(_Text):
    """The `text` of `cifmodal explain`, with the causes and traces in it. `is_reachable` answers `reach`."""

    causes: list[tuple[str, Place | None]]
    runs: list[Run]
    is_reachable: bool | None

    def __bool__(self) -> NoReturn:
        raise TypeError("an explanation is neither true nor false; use `is_reachable`")


@dataclass(frozen=True)
class Ban:
    """The `annotation` that forbids relying on an event, with the `states` that it leaves and the events it loses."""

    annotation: str
    severity: Severity
    states: int
    lost_events: list[str]


@dataclass(frozen=True)
class Need:
    """An uncontrollable event or an input that an objective relies on, with a `run` to a state that needs it.

    Each of `alternatives` could take its place. Every set that suffices has a member of `one_of`.
    """

    event: str
    is_essential: bool
    is_ordinary: bool
    alternatives: list[str]
    one_of: list[str]
    run: Run | None
    ban: Ban | None


@dataclass(frozen=True)
class Reliance:
    """What one objective relies on. If it `holds`, its `needs` suffice, and `annotation` declares just those."""

    objective: str
    place: Place | None
    holds: bool
    needs: list[Need]
    annotation: str | None
    counterexample: Run | None


@dataclass(frozen=True)
class Fault:
    """The cost of tolerating that a `member` has a `value`. Nothing is guaranteed with one that `is_excluded`."""

    member: str
    value: Value
    severity: Severity
    is_excluded: bool
    states: int
    lost_events: list[str]


@dataclass(frozen=True)
class Family:
    """It `tolerates` so many faults at once, and one more loses `lost_events`.

    Nothing is known about more than `reachable_faults`. The `annotation` declares just what is tolerated.
    """

    objective: str
    faults: list[Fault]
    tolerates: int
    reachable_faults: int
    lost_events: list[str]
    annotation: str


@dataclass(frozen=True)
class Faults:
    """The faults of each family, and the `states` of the controlled system if none has to be tolerated."""

    states: int
    families: list[Family]

    def _repr_html_(self) -> str:
        rows = (
            [family.objective, it.member, it.value, "not covered" if it.is_excluded else it.severity, it.states]
            for family in self.families
            for it in family.faults
        )
        return table(f"States: {as_text(self.states)}", ["Family", "Member", "Value", "Cost", "States"], rows)


@dataclass(frozen=True)
class Requirement:
    """Whether the supervisor allows more without a requirement, such as `run`. `implied_by` has indices of others."""

    name: str
    place: Place
    is_needed: bool
    reason: str
    run: Run | None
    implied_by: list[int]


@dataclass(frozen=True)
class Difference:
    """An event, a marking or a start that one side has where `condition` holds, and the other has not."""

    kind: Literal["event", "marking", "start"]
    event: str | None
    only_in: Literal["old", "new"]
    condition: str | None
    causes: list[tuple[str, Place | None]]
    run: Run | None


@dataclass(frozen=True)
class Diff(_Text):
    """How two controlled systems differ. They behave the same if there are no `differences`."""

    differences: list[Difference]
    old_states: int
    new_states: int
    may_be_due_to_names: bool

    def __bool__(self) -> NoReturn:
        raise TypeError("a comparison is neither true nor false; use `differences`")


@dataclass(frozen=True)
class Objective:
    """A mode, a family or another objective, with the reachable states in it, and those of them that are a target."""

    name: str
    kind: Literal["standard", "mode", "family", "nonblocking", "reachable"]
    states: int
    marked_states: int
    places: list[Place]


@dataclass(frozen=True)
class Census:
    """The objectives of a model, and the `states` that it reaches without violating a requirement."""

    states: int
    outside_modes: int
    objectives: list[Objective]

    def _repr_html_(self) -> str:
        rows = ([it.name, it.kind, it.states, it.marked_states] for it in self.objectives)
        return table(f"States: {as_text(self.states)}", ["Objective", "Kind", "States", "Marked"], rows)


@dataclass(frozen=True)
class Drawing:
    """The states of a small model: as `dot` for Graphviz and, if it fits a page, as an `html` element."""

    dot: str = field(repr=False)
    html: str | None = field(repr=False)

    def _repr_html_(self) -> str:
        return figure(self.html) if self.html else block("This is too large for a page. Graphviz can draw its `dot`.")


@dataclass(frozen=True)
class Product:
    """The synchronous product, as one automaton. `cif` is `None` if there is no initial state."""

    states: int
    transitions: int
    cif: str | None = field(repr=False)
