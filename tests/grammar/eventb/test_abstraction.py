"""What events do to the variables that a refinement has dropped."""

from impasse_grammar.substitution import AnyWhere, Choice
from tests.grammar.eventb.support import model, shown


def effect(substitution):
    """As text, without the marks that keep local names apart."""
    if isinstance(substitution, Choice):
        return " [] ".join(map(effect, substitution.alternatives))
    if isinstance(substitution, AnyWhere):
        names = ", ".join(variable.name for variable in substitution.variables)
        return f"any {names} where {shown(substitution.guard)} then {effect(substitution.body)}"
    pairs = zip(substitution.targets, substitution.values, strict=True)
    return " ‖ ".join(f"{target.name} ≔ {shown(value)}" for target, value in pairs)


def machine(name, variables, events, refines=""):
    typing = " ∧ ".join(f"{variable} ∈ ℤ" for variable in variables.split())
    start = " ".join(f"@{variable} {variable} ≔ 0" for variable in variables.split())
    return f"""machine {name} {refines and "refines"} {refines} variables {variables} invariants @types {typing}
        events event INITIALISATION then {start} end {events} end """


def step(abstract, concrete):
    """The abstraction has x and k; the refinement keeps k and has y for x."""
    text = machine("A", "x k", f"event e {abstract} end") + machine("B", "y k", f"event e {concrete} end", "A")
    action = model(text).events[0].abstract_action
    return action and effect(action)


def test_a_deterministic_action_runs_as_it_is():
    assert step("where @g x < 3 then @a x, k ≔ x + k, 0", "refines e then @a y, k ≔ y + k, 0") == "x ≔ x + k"


def test_nothing_happens_unless_a_dropped_variable_is_assigned():
    assert step("then @a k ≔ 1", "refines e then @a k ≔ 1") is None
    assert step("then @a x ≔ 1", "then @a y ≔ 1") is None


def test_the_initialisation_refines_the_abstract_one():
    assert effect(model(machine("A", "x", "") + machine("B", "y", "", "A")).initialisation.abstract_action) == "x ≔ 0"


def test_a_kept_parameter_is_the_concrete_one():
    assert step("any p where @g p > 0 then @a x ≔ p", "refines e any p where @g p > 1") == "x ≔ p"


def test_a_witness_gives_a_dropped_parameter():
    assert step("any p where @g p > 0 then @a x ≔ p", "refines e any q where @g q > 0 with @p p = 2 ∗ q") == "x ≔ 2 ∗ q"


def test_a_witness_gives_a_new_value_from_new_concrete_values():
    assert step("then @a x :∈ ℕ", "refines e with @x' y' + 1 = x' then @a y :∈ ℕ") == "x ≔ y' + 1"


def test_a_loose_witness_leaves_a_choice_among_what_the_abstract_guards_allow():
    assert step("any p where @g p < 9 @h k = 0 then @a x ≔ p", "refines e with @p p > y") == (
        "any p#2 where p#2 > y ∧ p#2 < 9 then x ≔ p#2"
    )


def test_without_a_witness_a_kept_variable_tells_the_parameter():
    assert step("any p where @g p ∈ ℕ then @a x, k ≔ −p, p", "refines e then @a k ≔ 7") == "x ≔ −k'"


def test_effects_pass_down_a_chain():
    text = (
        machine("A", "x", "event e any p where @g p ∈ ℕ then @a x ≔ x + p end")
        + machine("B", "y", "event e refines e any q where @g q ∈ ℕ with @p p = y' then @a y ≔ y + q end", "A")
        + machine("C", "z", "event f refines e any p where @g p ∈ ℕ with @q q = p + 1 then @a z ≔ p end", "B")
        + machine("D", "z", "event g extends f end", "C")
    )
    assert effect(model(text).events[0].abstract_action) == "y ≔ y + (p + 1) ‖ x ≔ x + (y + (p + 1))"


def test_merged_events_keep_their_different_abstractions_apart():
    text = (
        machine("A", "x", "event up then @a x ≔ 1 end event down then @a x ≔ 2 end")
        + machine("B", "y", "event up refines up where @g y > 0 end event down refines down where @g y < 0 end", "A")
        + machine("C", "y", "event move refines up down where @g y ≠ 0 end", "B")
    )
    assert effect(model(text).events[0].abstract_action) == (
        "any  where y > 0 then x ≔ 1 [] any  where y < 0 then x ≔ 2"
    )
