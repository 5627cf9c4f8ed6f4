"""Stepping through a model."""

import cifmodal
import pytest
from cifmodal import Model, RefusedError

PRESS = """
enum Answer = $true, maybe;
input bool power;
input int[-1..3] load;
plant invariant load != 3;
plant Press:
  controllable lower, lift; uncontrollable hit;
  disc Answer answer = maybe;
  location up: initial; marked; edge lower when power do answer := $true goto down;
  location down: edge hit goto flat; edge hit goto bent;
  location flat: edge lift goto up;
  location bent: edge lift goto up;
end
requirement Press.lower needs load > 0;
"""


def typed(values: dict[str, cifmodal.Value]) -> dict[str, tuple[type, cifmodal.Value]]:
    return {name: (type(value), value) for name, value in values.items()}


def test_values_have_their_types() -> None:
    press = Model(text=PRESS).simulate()
    start = {"power": False, "load": -1, "Press": "up", "Press.answer": "maybe"}
    assert typed(press.state) == typed(press.run.start) == typed(start)
    press.restart({"power": True, "load": 1})
    press.step("Press.lower")
    assert press.state["Press.answer"] == press.run.changes[0]["Press.answer"] == "true"


def test_steps_can_be_chosen_and_undone() -> None:
    press = Model(text=PRESS).simulate()
    assert press.controllable == {"Press.lower", "Press.lift"} and press.enabled == [] and press.is_marked
    press.set("power", True)
    press.set("load", 2)
    assert press.enabled == ["Press.lower"] and press.why_not("Press.lower") is None
    press.settle()
    press.step("Press.hit", outcome=1)
    assert press.state["Press"] == "bent" and not press.is_marked
    press.back()
    assert press.run.events == ["power", "load", "Press.lower"] and press.enabled == ["Press.hit"]


def test_what_is_refused_says_why_and_changes_nothing() -> None:
    press = Model(text=PRESS).simulate()
    with pytest.raises(RefusedError, match="Press.lower needs load > 0"):
        press.step("Press.lower")
    for refused in (lambda: press.set("load", 3), lambda: press.restart({"Press": "down"}), press.back):
        with pytest.raises(RefusedError):
            refused()
    with pytest.raises(cifmodal.ModelError, match="Press.lower") as error:
        press.step("lower")
    assert error.value.code == "unknown-name"
    with pytest.raises(cifmodal.ModelError, match="-1 to 3"):
        press.set("load", True)
    assert press.run.events == []


def test_simulations_of_one_model_are_independent() -> None:
    model = Model(text=f"@@mode(powered: power) {PRESS}", standard=True, allow=["blocking"])
    one, other = model.simulate(), model.simulate()
    one.set("power", True)
    assert (one.modes, other.modes) == (["powered"], [])


def test_a_given_supervisor_may_let_a_requirement_be_violated() -> None:
    lax = Model(text=f"{PRESS} supervisor S: location: initial; marked; edge Press.lower; end")
    press = Model(text=PRESS).simulate(lax)
    press.set("power", True)
    assert press.violated == []
    press.step("Press.lower")
    assert len(press.violated) == 1 and "Press.lower" in press.violated[0]


def test_an_enabled_event_that_leaves_a_range_is_refused_as_that():
    simulation = Model(
        text="""plant P: uncontrollable rise; disc int[0..1] x = 1; location: initial; marked; edge rise do x := x + 1; end
        supervisor S: location: initial; marked; end"""
    ).simulate()
    assert simulation.enabled == ["P.rise"]
    with pytest.raises(RefusedError, match="leaves a range"):
        simulation.step("P.rise")


def test_a_supervisor_that_is_given_as_a_path_gives_its_warnings(tmp_path):
    plant, supervisor = tmp_path / "plant.cif", tmp_path / "supervisor.cif"
    plant.write_text("plant P: controllable go; location: initial; marked; edge go; end")
    supervisor.write_text('import "plant.cif"; supervisor S: location a: initial; marked; edge P.go; location b; end')
    with pytest.warns(cifmodal.ModelWarning) as caught:
        Model(plant).simulate(supervisor)
    assert ("unreachable-location", __file__) in [(warning.message.code, warning.filename) for warning in caught]
