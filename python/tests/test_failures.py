"""Errors, warnings, limits, threads and signals."""

import multiprocessing
import os
import pickle
import signal
import threading
from pathlib import Path

import cifmodal
import pytest
from cifmodal import Model, Place

DEAD_END = """@@mode(idle: P.a)
plant P: controllable go; location a: initial; marked; edge go goto b; location b; end"""


def test_an_error_has_its_code_and_place(tmp_path: Path) -> None:
    text = "plant P:\n  location: initial; marked; edge missing;\nend"
    with pytest.raises(cifmodal.ModelError, match="edge missing") as error:
        Model("plant.cif", text=text)
    for copy in (error.value, pickle.loads(pickle.dumps(error.value))):
        assert (copy.code, copy.place) == ("unknown-name", Place("plant.cif", 2, 35))

    (tmp_path / "plant.cif").write_text(text)
    assert [(it.code, it.is_error) for it in cifmodal.lint(tmp_path / "plant.cif")] == [("unknown-name", True)]
    with pytest.raises(cifmodal.ModelError) as error:
        Model(tmp_path / "missing.cif")
    assert error.value.code == "unreadable-file"


def test_wrong_arguments_are_refused(examples: Path) -> None:
    door = examples / "door.cif"
    for keywords in ({"engine": "quick"}, {"timeout": -1}, {"allow": "blocking"}, {"max_memory": "1G"}):
        with pytest.raises((TypeError, ValueError)):
            Model(door, **keywords)
    with pytest.raises(TypeError):
        Model()


def test_a_warning_comes_once_and_at_the_callers_line() -> None:
    with pytest.warns(cifmodal.ModelWarning, match="nothing uses") as caught:
        Model(text="controllable spare; plant P: location: initial; marked; end")
    assert [(it.message.code, it.filename) for it in caught] == [("unused", __file__)]

    model = Model(text=DEAD_END)
    with pytest.warns(cifmodal.ModelWarning) as caught:
        model.simulate()
    assert [(it.message.code, it.filename) for it in caught] == [("blocking", __file__)]
    # A warning would be an error here.
    assert str(model.explain())


def test_a_doubt_stops_a_success_unless_it_is_allowed() -> None:
    with pytest.raises(cifmodal.ModelError) as error:
        Model(text=DEAD_END).synthesize()
    assert error.value.code == "blocking"
    assert Model(text=DEAD_END, allow=["blocking"]).synthesize().states == 2


@pytest.mark.parametrize("engine", ["symbolic", "explicit"])
def test_a_limit_is_an_exception(endless: str, engine: str) -> None:
    with pytest.raises(cifmodal.LimitError, match="time"):
        Model(text=endless, engine=engine, timeout=0.5).synthesize()
    with pytest.raises(cifmodal.LimitError, match="memory"):
        Model(text=endless, engine=engine, max_memory=20 << 20).synthesize()


def test_another_thread_runs_during_a_call_and_ctrl_c_stops_that(endless: str) -> None:
    model = Model(text=endless, timeout=120)
    threading.Timer(0.3, signal.raise_signal, [signal.SIGINT]).start()
    with pytest.raises(KeyboardInterrupt):
        model.synthesize()
    # The model can still be asked.
    with pytest.raises(cifmodal.ModelError, match="missing"):
        model.check(must_enable=["missing"])


@pytest.mark.skipif(not hasattr(os, "fork"), reason="needs fork")
@pytest.mark.filterwarnings("ignore::DeprecationWarning")
def test_a_fork_can_use_a_model_that_is_solved(examples: Path) -> None:
    door = Model(examples / "door.cif")
    door.synthesize()
    child = multiprocessing.get_context("fork").Process(target=lambda: door.simulate().step("Door.close"), daemon=True)
    child.start()
    child.join(120)
    assert child.exitcode == 0


def test_a_deep_model_needs_no_large_stack_of_the_caller() -> None:
    chain = "".join(f"alg bool a{index + 1} = not a{index};" for index in range(400))
    inputs = "".join(f"input bool x{index};" for index in range(5000))
    text = f"{inputs} alg bool a0 = x0; {chain} plant P: controllable go; location: initial; marked; edge go when a400; end"
    enabled = []

    def step() -> None:
        simulation = Model(text=text, allow=["unused"]).simulate()
        simulation.set("x0", True)
        simulation.step("P.go")
        enabled.extend(simulation.enabled)

    usual = threading.stack_size(256 << 10)
    thread = threading.Thread(target=step)
    thread.start()
    threading.stack_size(usual)
    thread.join()
    assert enabled == ["P.go"]
