"""Families of small models that grow with one number: a range or a count."""

from collections.abc import Callable


def plant(name: str, declarations: str, marked: str, edges: list[str]) -> str:
    listed = "".join(f"    edge {edge};\n" for edge in edges)
    return f"plant {name}:\n  {declarations};\n  location:\n    initial; marked {marked};\n{listed}end\n"


def store(name: str, top: int, step: int = 1) -> str:
    edges = [f"put do n := n + {step}", "get do n := n - 1"]
    return plant(name, f"controllable put, get; disc int[0..{top}] n", "n = 0", edges)


def weighted_sum(top: int) -> str:
    """Four stores of a range, under a limit on a weighted sum."""
    stores = "".join(store(name, top, step) for name, step in zip("ABCD", (1, 2, 1, 3)))
    return f"{stores}requirement 2 * A.n + B.n + 3 * C.n + D.n <= {2 * top};\n"


def spacing(top: int) -> str:
    """Three carriages on a rail of a length, which keep their distance."""
    edges = ["forth do x := x + 1", "back do x := x - 1"]
    declarations = "controllable forth, back; disc int[0..{}] x = {}"
    carriages = (plant(f"C{i}", declarations.format(top, 3 * i), f"x = {3 * i}", edges) for i in range(3))
    return "".join(carriages) + "requirement C0.x + 3 <= C1.x;\nrequirement C2.x - C1.x > 2;\n"


def overshoot(top: int) -> str:
    """Two stores of a range under a joint limit, where what was ordered arrives uncontrollably."""
    declarations = f"controllable order, get; uncontrollable arrive; disc bool due; disc int[0..{top}] n"
    edges = ["order when not due do due := true", "arrive when due do due := false, n := n + 5", "get do n := n - 1"]
    return "".join(plant(name, declarations, "n = 0 and not due", edges) for name in "AB") + (
        f"requirement A.n + B.n <= {top};\n"
    )


def relay(top: int) -> str:
    """Five registers of a range, which hand on an input."""
    updates = ", ".join(f"r{i} := {f'r{i - 1}' if i else 'code'}" for i in range(5))
    declarations = f"controllable shift; disc int[0..{top}] r0, r1, r2, r3, r4"
    return f"input int[0..{top}] code;\n" + plant("R", declarations, "true", [f"shift do {updates}"])


def clocks(top: int) -> str:
    """Four timers of a range that count down on one clock."""
    edges = ["tick do left := max(left - 1, 0)", f"wind do left := {top}"]
    timers = (plant(f"T{i}", f"controllable wind; disc int[0..{top}] left", "true", edges) for i in range(4))
    return "uncontrollable tick;\n" + "".join(timers)


def cascade(top: int) -> str:
    """Six basins of a range in a row."""
    edges = [[f"flow{i} do n := n + 1", f"flow{i + 1} do n := n - 1"] for i in range(6)]
    basins = (plant(f"B{i}", f"disc int[0..{top}] n", "n = 0", edges[i]) for i in range(6))
    return f"controllable {', '.join(f'flow{i}' for i in range(7))};\n" + "".join(basins)


def stack(count: int) -> str:
    """A stack of a number of slots, with an edge for each depth."""
    slots = ", ".join(f"s{i}" for i in range(count))
    declarations = f"controllable red, blue, lift; disc int[0..{count}] depth; disc int[0..2] {slots}"
    edges = [f"lift when depth = {i + 1} do depth := {i}, s{i} := 0" for i in range(count)]
    for event, kind in (("red", 1), ("blue", 2)):
        edges += [f"{event} when depth = {i} do depth := {i + 1}, s{i} := {kind}" for i in range(count)]
    return plant("S", declarations, "depth = 0", edges)


def crew(count: int) -> str:
    """A number of jobs, of which at most five run, as a state invariant."""
    job = "controllable go; uncontrollable done; location idle: initial; marked; edge go goto busy;"
    jobs = "".join(f"plant J{i}: {job} location busy: edge done goto idle; end\n" for i in range(count))
    return f"{jobs}requirement {' + '.join(f'if J{i}.busy: 1 else 0 end' for i in range(count))} <= 5;\n"


RANGES = [15, 31, 63, 64, 100, 255, 256, 500, 1000, 2000, 2100, 4095, 4096, 10000]
COUNTS = [5, 10, 20, 40, 63, 64, 80, 160, 320]

FAMILIES: dict[str, tuple[Callable[[int], str], list[int]]] = {
    **{family.__name__: (family, RANGES) for family in (weighted_sum, spacing, overshoot, relay, clocks, cascade)},
    **{family.__name__: (family, COUNTS) for family in (stack, crew)},
}
