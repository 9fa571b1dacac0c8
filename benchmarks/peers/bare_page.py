"""The least that a Streamlit page can do for the same picture: no analysis, and nothing saved."""

import streamlit as st

st.set_page_config(layout="wide")
st.title("Bare page")
st.file_uploader("Files", accept_multiple_files=True)
if st.button("Try an example") or "drawn" in st.session_state:
    import numpy as np
    import pandas as pd

    if "drawn" not in st.session_state:
        size, rng = int(st.query_params["proteins"]), np.random.default_rng(1)
        changes = rng.uniform(0.3, 2, size) * rng.choice([0, -1, 1], size, p=[0.95, 0.025, 0.025])
        log2 = rng.normal(0, 0.15, size) + changes
        names = [f"SIM{number + 1:05}" for number in range(size)]
        height = np.abs(log2) * rng.uniform(0, 5, size)
        st.session_state["drawn"] = pd.DataFrame({"name": names, "log2": log2, "height": height})
    fold = st.number_input("Smallest fold change", value=2.0)
    left, right = st.columns(2)
    query = right.text_input("Search", placeholder="Search")
    points = st.session_state["drawn"]
    clicked = st.session_state.get("plot", {}).get("selection", {}).get("pick")
    chosen = clicked[0]["name"] if clicked else query
    points = points.assign(
        called=points["log2"].abs() > np.log2(fold), chosen=points["name"] == chosen
    )
    spec = {
        "mark": {"type": "circle", "cursor": "pointer", "aria": False},
        "encoding": {
            "x": {"field": "log2", "type": "quantitative", "scale": {"domain": [-3, 3]}},
            "y": {"field": "height", "type": "quantitative"},
            "color": {"field": "called", "type": "nominal", "legend": {"orient": "top"}},
            "size": {"condition": {"test": "datum.chosen", "value": 150}, "value": 25},
            "tooltip": {"field": "name"},
        },
        "params": [{"name": "pick", "select": {"type": "point", "fields": ["name"]}}],
        "height": 390,
        "usermeta": {"embedOptions": {"renderer": "canvas" if len(points) > 1_500 else "svg"}},
    }
    left.vega_lite_chart(points, spec, width="stretch", key="plot", on_select="rerun")
    left.caption(f"Each point is a protein, called from {fold:g}-fold.")
    right.markdown(f"**{chosen or 'None'}**")
    right.dataframe(points[points["chosen" if chosen else "called"]], height=336)
