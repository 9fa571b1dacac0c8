"""Count models: the changed proteins, and which model to trust on these data."""

import re
import time
from dataclasses import replace
from functools import partial
from typing import Any

import streamlit as st

from pages.ui import findings, frame, inputs, jobs, places, results, show, state, text
from pages.ui.model_benchmark import show_benchmark
from pages.ui.samples import questions
from pages.ui.samples.quality import quality_view
from pages.ui.samples.section import sample_input
from peptally.analyses import ANALYSES
from peptally.counts.analysis import analyse
from peptally.counts.calls.fitting import fit_model, passes
from peptally.counts.design.checks import checked_comparison, lone_run, require_counts
from peptally.counts.models.model import model_type
from peptally.counts.models.registry import MODELS
from peptally.counts.present import charts, tables
from peptally.counts.present.answer import answer
from peptally.counts.recommend import AS_PUBLISHED, as_published, recommended
from peptally.counts.result import CountModelResult
from peptally.counts.settings import LARGEST_DRIFT, MOST_SPLITS, SCALINGS, CountModelSettings
from peptally.counts.state import METHOD, Basis, CountModelState, fitted_part, without_cut_offs
from peptally.errors import PeptallyError, Remedy, counted
from peptally.findings import Recommendation
from peptally.progress import Progress
from peptally.report.content import Figure
from peptally.samples.questions import CONTROL, control_candidates
from peptally.samples.state import SampleInputState
from peptally.samples.table import Group, SampleTable

INTRO = (
    "Find the proteins whose spectral counts differ between two groups, and see which statistical "
    "model your own data can trust. Three or more runs in each group work best."
)
COMPARED = "Which model to trust"
TABS = (results.PROTEINS, results.HEAT_MAP, COMPARED, results.CHECKS, results.METHOD)
SECONDS_A_COUNT = 2e-6  # for one fit, roughly


def apply(code: str, remedy: Remedy) -> None:
    if not questions.apply(code, remedy):
        keep(remedy.changes)


def keep(values: dict[str, Any]) -> CountModelState:
    return state.change(CountModelState, lambda old: old.with_settings(**values), draw_first=True)


def prefer_counts() -> None:
    """Of a file that holds both counts and intensities, this page wants the counts."""
    held = state.load(SampleInputState)
    if held.files and held.settings.prefer_intensities:
        state.change(SampleInputState, lambda old: old.with_changes({"prefer_intensities": False}))


def require_two_groups_of_counts(table: SampleTable) -> None:
    try:
        require_counts(table)
    except PeptallyError as error:
        findings.refusal(error, apply)
        for other in (x for x in ANALYSES.values() if "intensities" in x.takes):
            places.of(other.name)[-1].link(f"Go to {other.title}")
        frame.end()
    if len(table.design.members) < 2:
        st.info("Count models compare two groups. Give each run its group.", icon=":material/info:")
        frame.end()


def choose_groups(table: SampleTable) -> tuple[Group, Group]:
    """Reads as "treated against control". An answer to the question about the control wins."""
    old = state.load(CountModelState)
    groups = {name: Group(name, samples) for name, samples in table.design.members.items()}
    if old.result and old.result.table.fingerprint == table.fingerprint:
        # A stored analysis may have chosen its samples by glob.
        groups |= {group.name: group for group in (old.result.control, old.result.treated)}
    last_control, last_treated = (side and side.name for side in (old.control, old.treated))
    likeliest = control_candidates(groups)
    controls = (state.load(SampleInputState).control, last_control, *likeliest)
    control = next(name for name in controls if name and name in groups)
    others = [name for name in likeliest if name != control]
    doses = len({re.sub(r"[\d.]+", "", name) for name in others}) == 1
    first = others[-1] if doses else others[0]  # the highest dose shows most
    treated = next(name for name in (last_treated, last_control, first) if name and name in others)

    def pick(label: str, names: list[str], name: str) -> str:
        return st.selectbox(
            label,
            names,
            names.index(name),
            format_func=lambda name: f"{name} ({counted(len(groups[name].samples), 'run')})",
            key=state.key(f"counts_{label}_{hash((control, *groups.values()))}"),
            label_visibility="collapsed",
            width=190,
        )

    treated = pick("Treated", others, treated)
    st.markdown("against", width="content")
    if (picked := pick("Control", likeliest, control)) != control:
        questions.keep_control(picked)
        st.rerun()
    return groups[control], groups[treated]


def cut_offs(old: CountModelSettings) -> dict[str, Any]:
    return {
        "fdr": inputs.percent(
            "False discovery rate (%)",
            old.fdr,
            "counts_fdr",
            0.01,
            99.0,
            help="The share of your list that may be false.",
        ),
        "min_fold_change": inputs.number(
            "Smallest fold change",
            old.min_fold_change,
            "counts_fold",
            1.0,
            step=0.25,
            help="Up or down. 1 means no cut-off.",
        ),
    }


def method_settings(
    old: CountModelSettings, advice: CountModelSettings, replicated: bool, has_batches: bool
) -> dict[str, Any]:
    """A widget whose value the recommendation may change is replaced when it does."""
    chosen: dict[str, Any] = {}
    titles = {name: model_type(name).title for name in MODELS}
    with st.container(horizontal=True):
        model = inputs.choice(
            "Model", titles, old.models[0], f"counts_model_{advice.models}", disabled=not replicated
        )
        chosen["models"] = old.models if model == old.models[0] else (model,)
        chosen["min_mean_count"] = inputs.number(
            "Smallest mean count",
            old.min_mean_count,
            f"counts_mean_{advice.min_mean_count}",
            0.0,
            step=0.5,
            help="Proteins with fewer spectra in a run, on average, are not tested.",
        )
    if has_batches:
        chosen["use_batches"] = st.checkbox(
            "Allow for batches or pairs",
            old.use_batches,
            help="Runs are then compared within their own batch or pair.",
            key=state.key(f"counts_batches_{advice.use_batches}"),
        )
    with st.expander("Settings of the moderated model"):
        chosen["scaling"] = inputs.choice("Scale the runs", SCALINGS, old.scaling, "counts_scaling")
        chosen["drift_limit"] = inputs.percent(
            "Most drift to allow for (%)",
            old.drift_limit,
            "counts_drift",
            0.0,
            100.0 * LARGEST_DRIFT,
            step=2.5,
            help="If most proteins shift a little between the groups, up to this much is put down "
            "to handling. Use 0 if the runs were in random order and small changes matter to you.",
        )
    with st.expander("Settings for comparing the models"):
        chosen["benchmark"] = st.toggle(
            "Compare the models on my data", old.benchmark, key=state.key("counts_bench")
        )
        with st.container(horizontal=True):
            chosen["splits"] = inputs.number(
                "Splits of each group",
                old.splits,
                "counts_splits",
                1,
                MOST_SPLITS,
                help="How often each group is tested against itself.",
            )
            chosen["seed"] = inputs.seed(old.seed, "counts_seed")
    return chosen


def current_result(
    table: SampleTable, control: Group, treated: Group, *, benchmark: bool, awaited: bool = True
) -> CountModelResult | None:
    """The result of the present choices, or None if its run failed or was stopped.

    A result with the benchmark also serves where none is wanted. A run that is not `awaited` goes
    on after the page has been drawn.
    """
    now = state.load(CountModelState)
    settings = replace(now.fitted_settings, benchmark=benchmark)
    if not all(now.out_of_date(table, x) for x in (settings, replace(settings, benchmark=True))):
        return now.result
    try:
        counts = checked_comparison(table, control, treated, settings.models, settings).counts.size
    except PeptallyError as error:
        findings.refusal(error, apply)
        return None

    def work(progress: Progress) -> CountModelResult:
        if not awaited:
            time.sleep(jobs.SECONDS_TO_DRAW)
        return analyse(table, control, treated, settings, progress)

    done = jobs.ensure(
        CountModelState,
        "Count models",
        work,
        CountModelState.with_result,
        request=(table.fingerprint, control, treated, without_cut_offs(settings)),
        seconds=SECONDS_A_COUNT
        * counts
        * (len(MODELS) * (1 + settings.splits) if benchmark else 1),
        wait=not benchmark,
    )
    if not awaited and (job := jobs.current(CountModelState)) and job.active:
        jobs.redraw_after(job, "Comparing the models")
    else:
        jobs.watch(CountModelState)
    return state.load(CountModelState).result if done else None


def calls_under(side: Basis, settings: CountModelSettings, result: CountModelResult) -> int | None:
    """How many proteins one side of the switch calls, or None if it cannot be fitted."""
    settings = replace(settings, benchmark=result.settings.benchmark)
    if fitted_part(settings) == fitted_part(result.settings):
        return int(result.of_model()["significant"].sum())
    settings = replace(settings, benchmark=False)
    compared = result.table, result.control, result.treated
    request = (result.table.fingerprint, *compared[1:], without_cut_offs(settings))
    held, scores = st.session_state.get(f"_counts_side_{side}", (None, None))
    if held != request:
        try:
            comparison = checked_comparison(*compared, settings.models[:1], settings)
            fit = fit_model(settings.models[0], comparison, settings)
            scores = fit.q_value, fit.scores.log2_fold_change
        except PeptallyError:
            scores = None
        st.session_state[f"_counts_side_{side}"] = request, scores
    return int(passes(scores[0], scores[1], settings).sum()) if scores else None


def show_switch(
    view: results.View, result: CountModelResult, advice: Recommendation[CountModelSettings]
) -> None:
    now, best = state.load(CountModelState), advice.settings
    bases: tuple[Basis, ...] = ("recommended", "published")
    sides = [now.switched(basis).following(best).settings for basis in bases]
    on = [all(getattr(x, name) == getattr(result.settings, name) for name in METHOD) for x in sides]
    side = now.basis != "published" if all(on) else on[0] if any(on) else None
    reasons = list(advice.reasons.values())
    if as_published(best) != best:
        reasons.append(AS_PUBLISHED)
    calls = calls_under(bases[0], sides[0], result), calls_under(bases[1], sides[1], result)
    if (chosen := view.switch(side, calls, reasons)) is not None:
        state.change(CountModelState, lambda old: old.switched(bases[0 if chosen else 1]))
        state.reset_widgets()
        st.rerun()


def picture(result: CountModelResult, code: str) -> Figure | None:
    if code in ("drift", "most-changed", "lopsided"):
        return charts.p_values(result, result.models[0])
    return questions.picture(result.table, code)


def show_protein(result: CountModelResult, accession: str) -> None:
    show.chart(charts.protein_counts(result, accession))


def show_result(view: results.View, result: CountModelResult) -> None:
    shown = answer(result)
    found = tuple(finding for finding in result.findings if finding.code != CONTROL)
    if result.control.name in result.table.design.members:
        among = result.table.design.members
        found += questions.control_findings(result.table, result.control, among)
    offered = {"removed": "Not tested", "design": "Groups and batches"}
    if result.splits is not None:
        offered |= {"models": "Verdicts on the models", "flips": "Calls that hang on one spectrum"}
    view.head(
        result, shown, found=found, tables=offered, apply=apply, picture=partial(picture, result)
    )
    view.comparison(result, shown, partial(show_protein, result))
    if tab := view.tab(results.PROTEINS):
        with tab, st.expander("What the columns and flags mean"):
            text.notes(tables.legend(shown.proteins))
    if tab := view.tab(results.CHECKS):
        with tab:
            quality_view(result.table)


def compare_models(view: results.View, first: CountModelResult) -> None:
    """The slower comparison starts once the answer is on the screen, whichever tab is open."""
    tab, settings = view.tab(COMPARED), state.load(CountModelState).settings
    sides = first.control, first.treated
    if settings.benchmark and not lone_run(*sides):
        with tab or st.container():
            full = current_result(first.table, *sides, benchmark=True, awaited=tab is not None)
            if full and tab:
                show_benchmark(full, apply)
    elif tab and lone_run(*sides):
        tab.write("The models can be compared only if both groups have replicates.")
    elif tab and tab.button("Compare the models on my data", type="primary"):
        keep({"benchmark": True})
        state.reset_widgets()
        st.rerun()


with frame.page(places.COUNT_MODELS, INTRO, warm="counts"):
    prefer_counts()
    table = sample_input() or frame.end()
    require_two_groups_of_counts(table)

    view = results.View("counts", TABS)
    with view.controls:
        control, treated = choose_groups(table)
    with view.status:
        advice = recommended(table, control, treated)
    now = state.change(
        CountModelState, lambda old: old.comparing(control, treated).following(advice.settings)
    )
    with view.controls, st.popover("Cut-offs"), st.container(width=300):
        chosen = cut_offs(now.settings)
    if tab := view.tab(results.METHOD):
        with tab:
            has_batches = any(table.batches_of((*control.samples, *treated.samples)))
            replicated = not lone_run(control, treated)
            chosen |= method_settings(now.settings, advice.settings, replicated, has_batches)
    keep(chosen)

    with view.status:
        result = current_result(table, control, treated, benchmark=False) or frame.end()
    show_switch(view, result, advice)
    show_result(view, result)
    compare_models(view, result)
