"""Single steps from given states, to check a trace that was found by other means."""

from collections.abc import Iterator, Mapping, Sequence

from impasse_grammar.model import Model
from impasse_solver.deadline import Deadline
from impasse_solver.evaluation.evaluator import Evaluator, resolve
from impasse_solver.evaluation.limits import limited, paced
from impasse_solver.evaluation.search import Run
from impasse_solver.evaluation.world import Env, World
from impasse_solver.exploration.machine import Firing, Machine, Transition
from impasse_solver.exploration.results import INITIALISATION, Step
from impasse_solver.signature import Signature
from impasse_solver.values import State, Value


def successors(
    model: Model,
    signature: Signature,
    state: State,
    event: str,
    deadline: Deadline,
    parameters: Mapping[str, Value] | None = None,
) -> Iterator[Step]:
    """The steps of an event from a state, which for the initialisation needs only the constants.

    Parameters that are not given are solved for. Ends in `Undecided` if there may be more steps.
    """
    machine = Machine(model, signature)

    def steps() -> Iterator[Step]:
        env = _env(signature, state)
        transition = machine.transition(event)
        for firing in _firings(transition, env, parameters or {}):
            yield machine.step(transition, firing, env)

    return paced(steps(), deadline)


def replays(model: Model, signature: Signature, trace: Sequence[Step], deadline: Deadline) -> bool:
    """Whether the constants satisfy the axioms, and each step is a transition from the state before it."""
    if not trace or [step.event == INITIALISATION for step in trace] != [True] + [False] * (len(trace) - 1):
        return False
    first = trace[0].state
    constants = State(first.sizes, {name.name: first.values[name.name] for name in signature.constants})
    evaluator = Evaluator(signature, constants, deadline)
    if not all(evaluator.holds(axiom.predicate) for axiom in model.axioms):
        return False
    machine = Machine(model, signature)
    with limited(deadline):
        env = _env(signature, constants)
        for step in trace:
            after = resolve(step.state.values, env.copy())
            if step.state.sizes != first.sizes or not _leads_to(machine, step, env, after):
                return False
            env = after
    return True


def _env(signature: Signature, state: State) -> Env:
    return resolve(state.values, World(signature, state.sizes).env())


def _firings(transition: Transition, env: Env, parameters: Mapping[str, Value]) -> Iterator[Firing]:
    run = Run()
    given = resolve(parameters, env.copy())
    yield from (firing for firing in transition.fire(given, run, parameters.keys()) if firing.changes is not None)
    if run.doubt:
        raise run.doubt


def _leads_to(machine: Machine, step: Step, before: Env, after: Env) -> bool:
    names = [name.name for name in (*machine.signature.constants, *machine.variables)]
    for firing in _firings(machine.transition(step.event), before, step.parameters):
        reached = before | (firing.changes or {})
        if all(reached[name] == after[name] for name in names):
            return True
    return False
