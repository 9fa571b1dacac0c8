"""Intensity models: the changed proteins of a label-free, DIA, TMT or SILAC experiment."""

from dataclasses import replace
from functools import partial
from typing import Any

import streamlit as st

from pages.ui import findings, frame, inputs, jobs, places, results, show, state, text
from pages.ui.samples import questions
from pages.ui.samples.section import sample_input
from peptally.errors import PeptallyError, Remedy
from peptally.findings import Finding
from peptally.intensities.analysis import analyse, with_cut_offs
from peptally.intensities.design.groups import ratio_groups, replicated_groups, require_intensities
from peptally.intensities.design.plan import make_plan
from peptally.intensities.findings import OFF_CENTRE, P_VALUES, SPLITS, SWAPS
from peptally.intensities.present import charts, messages, report
from peptally.intensities.present.answer import answer
from peptally.intensities.result import IntensityResult
from peptally.intensities.settings import MODELS, NORMALISATIONS, IntensitySettings
from peptally.intensities.state import IntensityState
from peptally.report.answer import Q_VALUE
from peptally.report.content import Figure
from peptally.samples.questions import CONTROL, control_candidates
from peptally.samples.state import SampleInputState
from peptally.samples.table import Group, SampleTable

INTRO = (
    "Find the proteins that change between groups of replicates, from label-free, DIA or TMT "
    "intensities or from SILAC ratios. Each group needs two replicates; three or more are better."
)
ALL_GROUPS = "All groups"
SECONDS_A_VALUE = 1e-6
TABLES = {
    "proteins": "All comparisons",
    "any_difference": "F test",
    "abundances": "Normalised abundances",
    "removed": "Not tested",
    "design": "Design",
}


def take_intensities() -> None:
    """Of a file that holds both counts and intensities, this page wants the intensities."""
    held = state.load(SampleInputState)
    unsure = held.table is None or held.table.kind == "counts"
    if held.files and unsure and not held.settings.prefer_intensities:
        state.change(SampleInputState, lambda old: old.with_changes({"prefer_intensities": True}))


def ready(table: SampleTable) -> bool:
    return table.kind in ("ratios", "counts") or len(replicated_groups(table.design)) > 1


def offered_groups(table: SampleTable, old: IntensityState) -> dict[str, Group]:
    groups = replicated_groups(table.design)
    if table.kind == "ratios":
        groups = {group.name: group for group in ratio_groups(table.design)}
    elif len(groups) < 2:  # so that a group of one is refused by name
        groups = {name: Group(name, runs) for name, runs in table.design.members.items()}
    if old.result and old.result.table.fingerprint == table.fingerprint:
        # A stored analysis may have chosen its samples by glob.
        groups |= {x.name: x for x in (old.result.control, *old.result.treated) if x}
    return groups


def fitted(
    old: IntensityState, table: SampleTable, groups: dict[str, Group], answered: str | None
) -> IntensityState:
    """The stored choices, as far as this table allows them; the likely ones for the rest."""
    held = old.control.name if old.control and old.control.name in groups else None
    name = held
    if table.kind != "ratios":
        name = answered if answered in groups else held or control_candidates(groups)[0]
    control = groups[name] if name else None
    others = comparable(groups, control)
    same = not old.result or old.result.table.design.members.keys() == table.design.members.keys()
    kept = tuple(others[x.name] for x in old.treated or () if x.name in others)
    treated = kept if kept and same and name == held else tuple(others.values())
    if old.result and old.result.table.samples != table.samples:  # answers about other runs
        old = replace(old, answered=(), settings=replace(old.settings, invert=()), result=None)
    return replace(old, control=control, treated=treated)


def comparable(groups: dict[str, Group], control: Group | None) -> dict[str, Group]:
    taken = set(control.samples if control else ())
    return {name: group for name, group in groups.items() if taken.isdisjoint(group.samples)}


def choose_groups(now: IntensityState, groups: dict[str, Group], ratios: bool) -> bool:
    """Returns whether all pairs are to be compared."""

    def label(name: str) -> str:
        return f"{name} ({len(groups[name].samples)} runs)" if name else "A ratio of 1"

    held, treated = now.control.name if now.control else "", now.treated or ()
    controls = [""] * ratios + (list(groups) if len(groups) > 1 else [])
    offer = hash((*groups.values(), held))
    name = st.selectbox(
        "Control",
        controls,
        controls.index(held),
        format_func=label,
        help="Changes are measured from it.",
        key=state.key(f"intensities_control_{offer}"),
    )
    names = st.multiselect(
        "Treated groups",
        list(comparable(groups, now.control)),
        [group.name for group in treated],
        format_func=label,
        help="Each is compared with the control. Together they show how much replicates vary.",
        placeholder="All of them",
        key=state.key(f"intensities_treated_{offer}"),
    )
    if name != held:
        questions.keep_control(name)
        state.update(IntensityState, control=groups.get(name), treated=None)
        st.rerun()
    chosen = tuple(groups[each] for each in names or comparable(groups, now.control))
    if chosen != treated:
        state.update(IntensityState, treated=chosen)
        st.rerun()
    return st.toggle(
        "Also compare the treated groups with each other",
        now.settings.all_pairs,
        disabled=len(treated) < 2 or not now.control,
        key=state.key("intensities_all_pairs"),
    )


def cut_offs(old: IntensitySettings) -> IntensitySettings:
    fdr = inputs.percent(
        "False discovery rate (%)", old.fdr, "intensities_fdr", 0.01, 50.0, help=Q_VALUE
    )
    fold = inputs.number(
        "Smallest fold change",
        old.min_fold_change,
        "intensities_fold",
        1.0,
        step=0.25,
        help="Up or down. 1 means no cut-off, and 2 keeps proteins that double or halve.",
    )
    samples = inputs.number(
        "Fewest samples",
        old.min_samples,
        "intensities_samples",
        2,
        help="A protein is tested if at least one of the two groups has it in this many samples.",
    )
    peptides = inputs.number(
        "Fewest peptides",
        old.min_peptides,
        "intensities_peptides",
        1,
        help="The model already trusts a protein less when it has few peptides.",
    )
    return replace(old, fdr=fdr, min_fold_change=fold, min_samples=samples, min_peptides=peptides)


def method_settings(old: IntensitySettings, table: SampleTable) -> IntensitySettings:
    with st.container(horizontal=True):
        model = inputs.choice(
            "Model",
            MODELS,
            old.model,
            "intensities_model",
            help="limma gives the p-values that it gives in R. Peptally's model also weighs each "
            "value by its precision, and can test a protein that one group lacks.",
        )
        normalise = inputs.choice(
            "Normalise",
            NORMALISATIONS,
            old.normalise,
            "intensities_normalise",
            help="The median is thrown off when many proteins change the same way. The bulk is "
            "not, as long as the unchanged proteins are the largest set that moves together.",
        )
    use_batches = old.use_batches
    if any(table.design.batches):
        use_batches = st.toggle(
            "Allow for the batches or pairs of the design",
            old.use_batches,
            key=state.key("intensities_batches"),
        )
    invert = old.invert
    if table.kind == "ratios":
        invert = tuple(
            st.multiselect(
                "Label-swapped replicates",
                list(dict.fromkeys([*table.samples, *old.invert])),
                old.invert,
                help="Their ratios are turned over, so that all have the treated sample on top.",
                placeholder="None",
                key=state.key("intensities_invert"),
            )
        )
    return replace(old, model=model, normalise=normalise, use_batches=use_batches, invert=invert)


def apply(code: str, remedy: Remedy) -> None:
    if questions.apply(code, remedy):
        return
    old = state.load(IntensityState)
    changes: dict[str, Any] = remedy.changes
    answered = old.answered if changes else (*old.answered, code)
    state.update(IntensityState, settings=replace(old.settings, **changes), answered=answered)


def with_settings(settings: IntensitySettings, old: IntensityState) -> IntensityState:
    """If only the cut-offs differ from those of the result, it follows at once."""
    result = old.result
    if result and result.settings != settings:
        result = with_cut_offs(result, settings) or result
    return replace(old, settings=settings, result=result)


def current_result(table: SampleTable, now: IntensityState) -> IntensityResult:
    """The result of these choices. The page ends here if the run failed or was stopped."""
    job = jobs.current(IntensityState)
    if now.result and not (now.out_of_date(table) or (job and job.active)):
        return now.result
    return run(table, now)


def run(table: SampleTable, now: IntensityState) -> IntensityResult:
    treated, job = now.treated or (), jobs.current(IntensityState)
    request = (table.fingerprint, now.control, treated, now.settings)
    try:
        make_plan(table, now.control, treated, now.settings)
        if job and job.request == request and job.error and job.error.remedies:
            raise job.error
    except PeptallyError as error:
        findings.refusal(error, apply)
        frame.end()
    done = jobs.ensure(
        IntensityState,
        "Intensity models",
        lambda progress: analyse(table, now.control, treated, now.settings, progress),
        lambda old, result: replace(old, result=result),
        request=request,
        seconds=SECONDS_A_VALUE * (table.peptides or table).values.size,
    )
    jobs.watch(IntensityState)
    return (state.load(IntensityState).result if done else None) or frame.end()


def shown_comparison(result: IntensityResult) -> str:
    if len(result.comparisons) == 1:
        return result.comparisons[0]
    return st.selectbox(
        "Comparison",
        result.comparisons,
        key=state.key("intensities_shown"),
        persist_state="session",
        label_visibility="collapsed",
        width=230,
    )


def open_findings(result: IntensityResult) -> list[Finding]:
    """The control is asked about until any page has the answer."""
    settled = (CONTROL, *state.load(IntensityState).answered)
    found = [finding for finding in result.findings if finding.code not in settled]
    groups = replicated_groups(result.table.design)
    if result.control and result.control.name in groups and not result.are_ratios:
        found += questions.control_findings(result.table, result.control, groups)
    return found


def picture(result: IntensityResult, comparison: str, code: str) -> Figure | None:
    if code == OFF_CENTRE:
        return charts.normalisation(result)[0]
    if code == SWAPS:
        return charts.correlations(result)
    if code == SPLITS:
        return charts.self_splits(result, comparison)
    if code == P_VALUES:
        return charts.p_values(result, comparison)
    return questions.picture(result.table, code)


def show_protein(result: IntensityResult, comparison: str, accession: str) -> None:
    show.chart(charts.protein_profile(result, accession, comparison))


def show_all_groups(result: IntensityResult) -> None:
    st.dataframe(report.comparisons_table(result), hide_index=True)
    if result.any_difference is not None:
        text.paragraph(f"{messages.any_difference(result)} {report.F_TEST}")
        table = report.any_difference_table(result.any_difference)
        formats = {
            name: "%.2g" if "-value" in name else "%.2f"
            for name in table.select_dtypes("float").columns
        }
        columns = {
            name: st.column_config.NumberColumn(format=form) for name, form in formats.items()
        }
        st.dataframe(table, hide_index=True, column_config=columns)


def show_checks(result: IntensityResult, comparison: str) -> None:
    figures = charts.checks(result, comparison)
    for first in range(0, len(figures), 2):
        for column, figure in zip(st.columns(2), figures[first : first + 2], strict=False):
            with column:
                show.figure(figure, stem=results.file_stem(result.inputs))
    st.dataframe(report.samples_table(result), hide_index=True)
    if len(result.untested):
        with st.expander("Proteins that were not tested, and why"):
            st.dataframe(result.untested.rename(columns=str.capitalize), hide_index=True)


def show_result(view: results.View, result: IntensityResult) -> None:
    with view.controls:
        comparison = shown_comparison(result)
    shown = answer(result, comparison)
    absent = {
        "any_difference": result.any_difference is None,
        "proteins": len(result.comparisons) == 1,
    }
    view.head(
        replace(result, opening=comparison),
        shown,
        beside=messages.values_in_words(result),
        found=open_findings(result),
        tables={name: label for name, label in TABLES.items() if not absent.get(name)},
        apply=apply,
        picture=partial(picture, result, comparison),
    )
    view.comparison(result, shown, partial(show_protein, result, comparison))
    if tab := view.tab(ALL_GROUPS):
        with tab:
            show_all_groups(result)
    if tab := view.tab(results.CHECKS):
        with tab:
            show_checks(result, comparison)


with frame.page(places.INTENSITY_MODELS, INTRO, warm="intensities"):
    take_intensities()
    table = sample_input(ready, example="intensities") or frame.end()
    try:
        require_intensities(table)
    except PeptallyError as error:
        findings.refusal(error, apply)
        places.COUNT_MODELS.link("Go to Count models")
        frame.end()
    groups = offered_groups(table, state.load(IntensityState))
    if len(groups) < 2 and table.kind != "ratios":
        st.info("Put the samples in two or more groups, under Change.", icon=":material/info:")
        frame.end()
    answered = state.load(SampleInputState).control
    now = state.change(IntensityState, lambda old: fitted(old, table, groups, answered))

    tabs = list(results.COMPARISON_TABS)
    if len(now.treated or ()) > 1:
        tabs.insert(2, ALL_GROUPS)
    view = results.View("intensities", tabs)
    with view.controls:
        with st.popover("Groups"), st.container(width=360):
            all_pairs = choose_groups(now, groups, table.kind == "ratios")
        with st.popover("Cut-offs"), st.container(width=360):
            settings = cut_offs(replace(now.settings, all_pairs=all_pairs))
    if tab := view.tab(results.METHOD):
        with tab:
            settings = method_settings(settings, table)
    with view.status:
        now = state.change(IntensityState, partial(with_settings, settings), draw_first=True)
        result = current_result(table, now)
    show_result(view, result)
