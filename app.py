"""Start: what lapcore is, the examples, and the saved studies."""

from pathlib import Path

import streamlit as st

from lapcore.resources import DISTRIBUTOR_STUDY, EXAMPLE_STUDY
from pages.parts.data import upload
from pages.parts.frame import frame, saved, state, text

_SKETCH = Path(frame.__file__).with_name("welcome.svg")
_EXAMPLES = {
    "global manufacturer": (
        EXAMPLE_STUDY,
        "Customers around the world, and a peak in demand that its plants cannot meet.",
    ),
    "European distributor": (
        DISTRIBUTOR_STUDY,
        "Safety stock, carriers' rate cards and a service target decide how many warehouses it needs.",
    ),
}
_OUTLINE = {
    ":material/table: Bring the data": "Customers are placed offline, and missing costs are proposed.",
    ":material/play_circle: Solve": "Today's network (AS-IS) and the cheapest one (TO-BE), for one demand.",
    ":material/balance: Read the answer": "Maps, production, stock and the saving. Every plan is audited.",
    ":material/slideshow: Hand it over": "Try what-ifs live, and leave with slides and a workbook.",
}


def _card(title: str, about: str) -> None:
    """It fills the column, so that the buttons below the cards stand in a line."""
    with st.container(height="stretch", gap="xsmall"):
        st.subheader(title, anchor=False)
        st.markdown(about)


with frame.page("Start"):
    words, sketch = st.columns([8, 5], gap="large", vertical_alignment="center")
    with words.container(key="welcome"):
        text.finding(
            "Which warehouses should you keep, close or open?",
            "lapcore finds the cheapest distribution network for your orders: which sites to run, who serves "
            "whom, what to make and store in each period, and what that saves. It works offline, and sends "
            "your data to no one.",
        )
    sketch.image(_SKETCH, width="stretch", alt="A sketch of a network before and after its redesign")
    *examples, own = st.columns(len(_EXAMPLES) + 1, border=True)
    for column, (name, (path, shows)) in zip(examples, _EXAMPLES.items(), strict=True):
        with column:
            _card(f"A {name}", f":gray-badge[Synthetic example]  \n{shows}")
            if st.button(f"Open the {name.split()[-1]}", type="primary", icon=":material/play_arrow:"):
                with st.spinner("Opening the example"):
                    saved.open_example(path)
    with own:
        _card(
            "Your own data",
            "Drop in an order export as it comes from your ERP, in Excel or CSV, or a study workbook. You "
            "confirm what was recognised.",
        )
        if st.button("Upload your data", icon=":material/upload:"):
            upload.start()
            frame.go("Data")

    if not (listings := state.saved_studies()):
        with st.container(key="outline"):
            for column, (step, what) in zip(st.columns(len(_OUTLINE)), _OUTLINE.items(), strict=True):
                column.markdown(f"**{step}**  \n{what}")
    saved.show_studies(listings)
    st.caption("Models: Manzini and Gebennini (2008). Places: GeoNames (CC BY 4.0). Maps: Natural Earth.")
