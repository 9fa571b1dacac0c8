"""How quickly the app responds.

Headless Chromium drives a server on the same computer, so no time includes a network. Each wait
runs from the key press, click or drop until the browser has drawn the answer and come to rest.
Kernels were compiled beforehand, as `python run.py` does when it installs.

Seconds differ from one computer to the next, so most waits stand beside a floor from the same run:
a bare Streamlit page that draws as many points and a table, and computes and saves nothing
(`benchmarks/peers/bare_page.py`).
"""

import shutil
import sys
import tempfile
import time
from contextlib import contextmanager
from pathlib import Path

import numpy as np
import pandas as pd

from benchmarks.harness import ROOT, Skipped, Table, data_file
from benchmarks.hosting import megabytes
from peptally import examples
from peptally.analyses import ANALYSES
from peptally.arrays import Floats
from peptally.ratios.example import simulate_ratios
from tests.browser.driver import Tab, chromium, chromium_path, serving

PROTEINS, EXAMPLE_PROTEINS = 8_000, 1_100
STARTS, REDRAWS, PAUSE = 7, 9, 2
VIEWS = {
    "ratios": "Significance",
    "counts": "Count_models",
    "samesame": "Same-same",
    "intensities": "Intensity_models",
}
REAL_FILES = {
    "ratios": ["ratios/mixed_species.csv"],
    "intensities": ["replicates/jumel_diann.pg_matrix.tsv.gz"],
    "counts": ["counts/ups1_levels.tsv"],
    "samesame": ["counts/ups1_levels.tsv"],
    "identify": ["identifications/bsa/BSA1.semi.pep.xml.gz"],
    "o18": [
        f"spectra/runs/BSA{x}"
        for x in ("1.mzML.gz", "2.mzML.gz", "3.mzML.gz", "_identifications.tsv")
    ],
}
PAGES = VIEWS | {"identify": "Identification", "o18": "18O_quantification"}

_BARE = """import sys
from streamlit.web import cli
cli.main(["run", sys.argv[1], "--server.port", sys.argv[3], "--server.address=127.0.0.1",
    "--server.headless=true"])"""
_CAPTION = '[data-testid="stColumn"] [data-testid="stCaptionContainer"]'
_PROTEIN = '[data-testid="stColumn"] strong'
_POINTS = '[data-testid="stVegaLiteChart"] :is(canvas, .role-mark path)'
_UPLOADER, _SENTENCE = '[data-testid="stFileUploaderDropzone"]', ".st-key-sentence"
# Timed in the page: Playwright's own waits back off to half a second. Charts are drawn after
# their text, so the wait lasts until the last slow frame that follows the change.
_STOPWATCH = """(event, selector) => {
    const now = () => document.querySelector(selector)?.textContent ?? null;
    const watch = (start, before) => {
        let last = start, end = null;
        const frame = () => {
            const time = performance.now(), changed = now() !== null && now() !== before;
            if (end === null ? changed : time - last > 40) end = time;
            last = time;
            if (end !== null && time - end > 250) window.waited = (end - start) / 1000;
            else requestAnimationFrame(frame);
        };
        requestAnimationFrame(frame);
    };
    window.waited = 0;
    if (!event) watch(0, null);
    const begin = () => watch(performance.now(), now());
    if (event) addEventListener(event, begin, {once: true, capture: true});
}"""
_A_POINT_IS_AT = """([x, y]) =>
    getComputedStyle(document.elementFromPoint(x, y)).cursor === 'pointer'"""


def waited(page) -> float:
    return page.wait_for_function("window.waited", polling=100).json_value()


def timed(page, event: str, selector: str, act) -> float:
    """From the browser's `event` during `act` until what `selector` finds has changed."""
    page.evaluate(f"() => ({_STOPWATCH})({event!r}, {selector!r})")
    act()
    return waited(page)


@contextmanager
def new_server(folder: Path, bare: bool):
    if not bare:
        with serving(folder) as server:
            yield server
        return
    shutil.copytree(ROOT / ".streamlit", folder / ".streamlit", dirs_exist_ok=True)
    page = ROOT / "benchmarks" / "peers" / "bare_page.py"
    with serving(folder, command=(sys.executable, "-c", _BARE, str(page))) as server:
        yield server


def first_use(browser, folder: Path, bare: bool) -> tuple[float, float]:
    with new_server(folder, bare) as server, browser.new_context() as profile:
        page = profile.new_page()
        page.add_init_script(f"({_STOPWATCH})(null, {_UPLOADER!r})")
        page.goto(f"{server.url}/?proteins={EXAMPLE_PROTEINS}")
        home = waited(page)
        time.sleep(PAUSE)
        example = page.get_by_role("button", name="Try an example").first
        return home, timed(page, "click", _POINTS, example.click)


def large_table(analysis: str) -> pd.DataFrame:
    """Six runs against six, or peptide ratios, of which about `PROTEINS` can be tested."""
    if analysis == "ratios":
        return simulate_ratios(round(1.08 * PROTEINS))
    rng = np.random.default_rng(1)
    means = rng.lognormal(3.2, 0.6, (PROTEINS, 1)).repeat(12, axis=1)
    changed = (PROTEINS // 20, 1)
    means[: changed[0], 6:] *= 2 ** (rng.uniform(0.3, 2, changed) * rng.choice([-1, 1], changed))
    values = rng.poisson(means)
    if analysis == "intensities":
        values = (1e5 * means * rng.lognormal(0, 0.2, means.shape)).round(1)
    runs = [f"{group}_{run}" for group in ("control", "treated") for run in range(1, 7)]
    accessions = pd.Index([f"SIM{row + 1:05}" for row in range(PROTEINS)], name="accession")
    return pd.DataFrame(values, accessions, runs).reset_index()


def moved_cut_off(tab: Tab, turn: int) -> float:
    field = tab.settle().page.get_by_role("spinbutton", name="fold change")
    field.fill(f"{1.6 + turn / 10:.1f}")
    return timed(tab.page, "keydown", _CAPTION, lambda: field.press("Enter"))


def search(tab: Tab, turn: int) -> float:
    field = tab.settle().page.get_by_placeholder("Search")
    field.fill(f"SIM{turn + 2:05}")
    return timed(tab.page, "keydown", _PROTEIN, lambda: field.press("Enter"))


def click(tab: Tab, turn: int) -> float:
    """On the lowest point near the middle of the plot."""
    page = tab.settle().page
    plot = page.locator(_POINTS).first.bounding_box()
    x = plot["x"] + plot["width"] / 2 + 10 + 8 * turn
    for above in range(45, 200, 5):
        page.mouse.move(x, y := plot["y"] + plot["height"] - above)
        if page.evaluate(_A_POINT_IS_AT, [x, y]):
            return timed(page, "click", _PROTEIN, lambda: page.mouse.click(x, y))
    raise LookupError("there is no point to click")


def redraws(tabs: list[Tab], act) -> Floats:
    """Each tab's median. They take turns, since a computer's speed drifts."""
    waits = [[act(tab, turn) for tab in tabs] for turn in range(REDRAWS)]
    for tab in tabs:
        tab.page.keyboard.press("Escape")
    return np.median(waits, axis=0)


def drop_to_answer(browser, folder: Path, analysis: str) -> list[str]:
    paths = [str(data_file(name)) for name in REAL_FILES[analysis]]
    with serving(folder) as server:
        tab = Tab(browser, f"{server.url}/{PAGES[analysis]}")
        zone = tab.page.locator("input[type=file]").first
        zone.wait_for(state="attached")
        time.sleep(PAUSE)
        answer = _POINTS if analysis in VIEWS else _SENTENCE
        seconds = timed(tab.page, "change", answer, lambda: zone.set_input_files(paths))
        tab.settle().close()
        peak = f"{megabytes(server, 'VmHWM'):.0f} MB" if sys.platform == "linux" else "not measured"
    return [f"{seconds:.1f} s", peak]


def beside_floor(seconds: float, floor: float) -> list[str]:
    return [f"{seconds:.2f} s", f"{floor:.2f} s", f"{seconds / floor:.1f}×"]


def starting(browser, folder: Path) -> Table:
    runs = [[first_use(browser, folder, bare) for bare in (False, True)] for _ in range(STARTS)]
    waits = ("Home", f"The ratio example to its volcano plot, after {PAUSE} s on Home")
    medians = np.median(runs, axis=0).T
    return Table(
        "On a server that has just started",
        ("Wait", "Peptally", "Floor", "Ratio"),
        [(wait, *beside_floor(*each)) for wait, each in zip(waits, medians, strict=True)],
        f"The median of {STARTS} starts. The browser's cache is empty, and the example runs with "
        "the recommended settings. The published test, whose calls the switch counts, is run once "
        "the plot has been drawn.",
    )


def redrawing(browser, folder: Path) -> Table:
    acts = {"A moved cut-off": moved_cut_off, "A search": search, "A click on a point": click}
    rows = []
    with serving(folder) as server, new_server(folder, bare=True) as bare:
        for analysis, page in VIEWS.items():
            floor = Tab(browser, f"{bare.url}/?proteins={PROTEINS}", height=1_000)
            floor.click("Try an example").see("Each point")
            large_table(analysis).to_csv(folder / "large.csv", index=False)
            tab = Tab(browser, f"{server.url}/{page}", height=1_000).drop(folder / "large.csv")
            tabs = [tab.see("Each point").click("Cut-offs"), floor]
            title = ANALYSES[analysis].title
            rows += [(title, name, *beside_floor(*redraws(tabs, acts[name]))) for name in acts]
            for each in tabs:
                each.close()
    return Table(
        f"Working with {PROTEINS:,} proteins",
        ("Results view", "Wait", "Peptally", "Floor", "Ratio"),
        rows,
        f"The median of {REDRAWS}, taken in turn with the floor, on simulated data in which every "
        "move of the cut-off changes the calls. A search or a click also draws the protein's own "
        "chart, where the floor shows a row of its table. Count models has its comparison of all "
        "models at hand, and that follows the cut-off too.",
    )


def dropping(browser, folder: Path) -> Table:
    rows = [
        (
            ANALYSES[analysis].title,
            ", ".join(f"`{Path(name).name}`" for name in names),
            *drop_to_answer(browser, folder, analysis),
        )
        for analysis, names in REAL_FILES.items()
    ]
    return Table(
        "From a dropped file to its answer",
        ("Analysis", "Files", "Wait", "The server's peak memory"),
        rows,
        f"One drop each, after {PAUSE} s on the analysis's page of a server that has just started. "
        "The wait ends with the volcano plot or, where there is none, with the answer's sentence.",
    )


def run():
    if not chromium_path():
        raise Skipped("Chromium is not installed")
    for names in REAL_FILES.values():
        for name in names:
            data_file(name)
    for analysis in ANALYSES:
        examples.warm_up(analysis)
    with tempfile.TemporaryDirectory() as folder, chromium() as browser:
        for measure in (starting, redrawing, dropping):
            yield measure(browser, Path(folder))
