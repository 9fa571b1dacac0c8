"""What every page asks of the browser where Streamlit has no setting, or a slow one."""

import streamlit as st

_LOADED = "_chart_code_loaded"

# Streamlit adds a step to the history for each write of the link, and clears the link at each
# change of page. This leaves one step for each page or analysis visited, each with its link.
_ONE_STEP_A_PAGE = """
const push = history.pushState.bind(history);
const link = (address) => address.searchParams.get("analysis");
let cleared = null;
addEventListener("popstate", () => { cleared = null; });
history.pushState = (data, title, url) => {
  const next = new URL(url, location.href), from = cleared ?? new URL(location.href);
  const samePage = from.pathname === next.pathname;
  cleared = samePage && !link(next) ? from : null;
  if (samePage && (!link(next) || !link(from) || link(from) === link(next))) {
    history.replaceState(data, title, url);
  } else {
    history.replaceState(history.state, title, from);
    push(data, title, url);
  }
};"""

# As `page_icon`, an emoji or a picture would hold up a new server's first page by a tenth.
_ICON = """
document.querySelector("link[rel~=icon]").href = "data:image/svg+xml," + encodeURIComponent(
  "\\x3csvg xmlns='http://www.w3.org/2000/svg' viewBox='0 0 9 9'>"
  + "\\x3ctext y='8' font-size='8'>🧪\\x3c/text>\\x3c/svg>"
);"""

# Pressed while another page is on its way, the button would leave that page blank.
_PRESS_LATER = """
let press;
const look = () => {
  const button = document.querySelector(
    "[data-test-script-state=notRunning] .st-key-load_chart_code button"
  );
  if (button) button.click(); else press = setTimeout(look, 400);
};
press = setTimeout(look, 400);
for (const act of ["click", "keydown", "popstate"]) {
  addEventListener(act, () => clearTimeout(press), {capture: true, once: true});
}"""

_SCRIPT = f"""<script>
if (!history.peptally) {{ history.peptally = true; {_ONE_STEP_A_PAGE} {_ICON} {_PRESS_LATER} }}
</script>"""


def set_up() -> None:
    st.sidebar.html(_SCRIPT, unsafe_allow_javascript=True)


def load_chart_code() -> None:
    """A browser loads and starts 2 MB of code for its first chart and table. Let it do so now."""
    if not st.session_state.get(_LOADED):
        st.session_state[_LOADED] = True
        with st.container(key="unseen"):
            st.vega_lite_chart(spec={"mark": "point", "data": {"values": []}})
            st.dataframe([])


@st.fragment
def load_chart_code_soon() -> None:
    """While the visitor reads their first page. Any sooner, it would hold up that page.

    The browser presses an unseen button, once. A fragment's timer could be stopped only by running
    the whole page, and Streamlit loses a file that is dropped at that moment.
    """
    if not st.session_state.get(_LOADED) and st.button("Load charts", key="load_chart_code"):
        load_chart_code()
