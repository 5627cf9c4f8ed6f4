"""Each command has its method."""

import pickle
from pathlib import Path

import cifmodal
import pytest
from cifmodal import Model, Place


def test_a_supervisor_is_plain_data_and_passes_check(examples: Path) -> None:
    door = Model(examples / "door.cif")
    supervisor = door.synthesize()
    assert supervisor and supervisor.states == 4
    assert supervisor.never_enabled == ["Door.latch", "Door.release"]
    assert supervisor.guards["Door.latch"] == "false" and supervisor.initial is None
    assert "Controlled system: 4 states" in str(supervisor)
    assert pickle.loads(pickle.dumps(supervisor)) == supervisor
    assert door.check(Model(text=supervisor.cif), maximal=True)


def test_options_are_keywords(examples: Path) -> None:
    assert Model(str(examples / "door.cif"), ignore_modes=True).synthesize().states == 6
    explicit = Model(examples / "door.cif", engine="explicit").synthesize()
    assert explicit.states == 4 and not explicit.guards and "@state" in str(explicit.cif)


def test_a_count_is_exact_at_any_size() -> None:
    inputs = "".join(f"input int[0..999999999] x{index};" for index in range(500))
    model = Model(text=f"{inputs} plant P: location: initial; marked; end", allow=["unused"])
    assert model.synthesize().states == 10**4500
    assert "0" * 4500 in model.check()._repr_html_()


def test_a_violation_is_false_and_has_its_trace(examples: Path) -> None:
    verification = Model(examples / "door.cif").check()
    [verdict] = [verdict for verdict in verification.verdicts if not verdict]
    assert not verification and verification.states == 6
    assert verdict.place == Place(str(examples / "door.cif"), 2, 1)
    assert verdict.violation and verdict.violation.run == cifmodal.Run(
        start={"Alarm": "quiet", "Door": "free"},
        events=["Door.close", "Door.latch"],
        changes=[{"Door": "shut"}, {"Door": "latched"}],
    )


def test_check_takes_the_options_of_the_command(examples: Path, tmp_path: Path) -> None:
    door, file = Model(examples / "door.cif"), tmp_path / "supervisor.cif"
    file.write_text(str(door.synthesize().cif))
    assert door.check(file, must_enable=["Door.close"])
    assert not door.check(file, must_enable=["Door.latch"])
    loops = door.check(file, controller=True)
    assert "finite response" in [verdict.property for verdict in loops.verdicts if not verdict]


def test_without_a_supervisor_only_explanations_are_left() -> None:
    model = Model(text="plant P: uncontrollable u; location a: initial; marked; edge u goto b; location b; end")
    assert not model.synthesize() and model.synthesize().states == 0
    assert "empty" in str(model.explain())
    for question in (model.simulate, model.assumptions, model.requirements, model.plc):
        with pytest.raises(cifmodal.NoSupervisorError):
            question()


def test_explanations(examples: Path) -> None:
    door = Model(examples / "door.cif")
    assert "Door.latch" in str(door.explain())
    assert door.explain_event("Door.latch", after=["Door.close"]).causes[0][0] == 'mode "no_alarm"'
    assert door.explain_reach("Door.latched").is_reachable is False
    assert door.explain_reach("Door.shut").runs[0].events == ["Door.close"]
    with pytest.raises(TypeError, match="is_reachable"):
        bool(door.explain_reach("Door.latched"))


def test_assumptions(examples: Path) -> None:
    door = Model(examples / "door_without_modes.cif")
    [reliance] = door.assumptions()
    fire = reliance.needs[0]
    assert fire.event == "Alarm.fire" and fire.is_essential and fire.ban
    assert (fire.ban.severity, fire.ban.states, fire.ban.lost_events) == ("costly", 4, ["Door.latch", "Door.release"])
    [supervised] = door.assumptions(Model(text=Model(examples / "door.cif").synthesize().cif))
    assert [need.event for need in supervised.needs] == ["Alarm.reset"]


def test_the_review(examples: Path) -> None:
    faults = Model(examples / "recipes" / "press_any_fault.cif").faults()
    [family] = faults.families
    assert (faults.states, family.tolerates) == (24, 1)
    assert ("Pump", "broken", "free") in [(it.member, it.value, it.severity) for it in family.faults]
    assert [it.is_needed for it in Model(examples / "sluice.cif").requirements()] == [True] * 3


def test_diff(examples: Path) -> None:
    door = Model(examples / "door.cif")
    assert door.diff(door).differences == []
    diff = door.diff(examples / "door_without_modes.cif")
    assert [(it.kind, it.event, it.only_in) for it in diff.differences] == [("event", "Door.latch", "new")]
    assert (diff.old_states, diff.new_states) == (4, 6)
    renamed = Model(text=(examples / "door.cif").read_text().replace("Door", "Gate"))
    assert door.diff(renamed).differences and not door.diff(renamed, rename={"Door": "Gate"}).differences


@pytest.mark.filterwarnings("ignore::cifmodal.ModelWarning")
def test_plc(examples: Path) -> None:
    lift = Model(examples / "tutorial" / "step6.cif").plc(mappings=[examples / "tutorial" / "lift_mapping.cif"])
    assert lift and lift.bounds == (5, 5) and "@@controller:properties" in str(lift.cif)
    burst = Model(examples / "controller" / "burst.cif").plc()
    assert not burst and burst.states == 2 and burst.cif is None


def test_modes_graph_and_product(examples: Path) -> None:
    door = Model(examples / "door.cif")
    census = door.modes()
    assert (census.states, census.outside_modes) == (6, 3)
    assert [(it.name, it.kind, it.states, it.marked_states) for it in census.objectives] == [("no_alarm", "mode", 3, 1)]
    assert door.graph().dot.startswith("digraph")
    with pytest.raises(cifmodal.LimitError, match="max_nodes"):
        door.graph(max_nodes=5)
    product = door.product()
    assert (product.states, product.transitions) == (6, 13)
    assert Model(text=product.cif).synthesize().states == 4


def test_a_notebook_shows_a_users_text_as_text(examples: Path) -> None:
    text = (examples / "door.cif").read_text().replace("@@mode(no_alarm: ", '@@nonblocking(name: "<b>&", within: ')
    door = Model("<b>.cif", text=text)
    for answer in (door.synthesize(), door.check(), door.explain(), door.modes(), door.graph()):
        html = answer._repr_html_()
        assert "&lt;b&gt;&amp;" in html and "<b>" not in html
    assert "<svg" in door.graph()._repr_html_() and "<td" in door.simulate()._repr_html_()
