"""What the latest change by hand did, and taking it back."""

import streamlit as st

from rhfsp_core.analysis.plan_review import PlanReview
from rhfsp_core.dashboard.common.display import plain
from rhfsp_core.dashboard.results.hand import Hand
from rhfsp_core.editing.effect import effect_of
from rhfsp_core.editing.history import Edit
from rhfsp_core.report.wording import counted

_COLOURS = {1: "orange", 0: "gray", -1: "green"}


def show_effect(hand: Hand) -> None:
    """For the planner's own plan."""
    if edit := hand.last_edit:
        words, effect = _what_it_did(edit), edit.effect
    else:
        result = hand.review.result
        name = "steadiest" if result.problem.has_published_plan else "balanced"
        words = f"Edited by hand, with {counted(len(hand.review.plan.pins), 'pin')}. Against the {name} plan:"
        effect = effect_of(PlanReview(result, result.pick(name)), hand.review, ())
    badges = [f":{_COLOURS[sign]}-badge[{plain(text)}]" for text, sign in effect.differences] if effect else []
    st.markdown(f"{words}  \n{' '.join(badges)}")


def _what_it_did(edit: Edit) -> str:
    words = [f"{plain(edit.what)}."]
    if edit.effect:
        steps = sum(number < len(edit.after.problem.operations) for number in edit.effect.gave_way)
        counts = {"step": steps, "upkeep task": len(edit.effect.gave_way) - steps}
        others = " and ".join(counted(count, noun) for noun, count in counts.items() if count)
        words.append(f"{others} gave way (dashed)." if others else "Nothing else moved.")
    if edit.before.own and edit.number <= len(edit.before.plans):
        words.append(":orange[This replaces your earlier plan; Undo brings it back.]")
    return " ".join(words)


def undo_and_redo(hand: Hand) -> None:
    done, undone = hand.history.done, hand.history.undone
    if done or undone:
        for label, edits, action in (("Undo", done, hand.undo), ("Redo", undone, hand.redo)):
            hint = plain(edits[-1].what) if edits else None
            icon = f":material/{label.lower()}:"
            st.button(label, label.lower(), hint, action, icon=icon, disabled=not edits, type="tertiary")
