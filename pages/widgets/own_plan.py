"""What the latest change by hand did, and taking it back."""

import streamlit as st

from pages.widgets.display import plain
from pages.widgets.hand import Hand
from rhfsp_core.figures.sentences import trade_off
from rhfsp_core.figures.wording import counted

_COLOURS = {1: "orange", 0: "gray", -1: "green"}


def show_effect(hand: Hand) -> None:
    """For the planner's own plan."""
    if (edit := hand.last_edit) is None:
        st.markdown(plain(trade_off(hand.review)))
        return
    words = [f"{plain(edit.what)}."]
    if effect := edit.effect:
        others = len(effect.gave_way)
        words.append(f"{counted(others, 'step')} gave way (dashed)." if others else "Nothing else moved.")
    if edit.before.own and edit.number <= len(edit.before.plans):
        words.append(":orange[This replaces your earlier plan; Undo brings it back.]")
    if effect:
        words.append(" \n" + " ".join(f":{_COLOURS[sign]}-badge[{plain(text)}]" for text, sign in effect.differences))
    st.markdown(" ".join(words))


def undo_and_redo(hand: Hand) -> None:
    done, undone = hand.history.done, hand.history.undone
    if done or undone:
        for label, edits, action in (("Undo", done, hand.undo), ("Redo", undone, hand.redo)):
            hint = plain(edits[-1].what) if edits else None
            icon = f":material/{label.lower()}:"
            st.button(label, label.lower(), hint, action, icon=icon, disabled=not edits, type="tertiary")
