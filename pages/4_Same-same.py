"""Same-same: the changed proteins, and the threshold that the reference's own replicates give."""

from contextlib import suppress
from dataclasses import replace
from functools import partial
from typing import Any

import streamlit as st

from pages.ui import frame, inputs, jobs, places, results, show, state, text
from pages.ui.samples import questions
from pages.ui.samples.quality import quality_view
from pages.ui.samples.section import sample_input
from peptally.errors import PeptallyError, Remedy
from peptally.io.export import csv_bytes
from peptally.report.answer import Q_VALUE, Answer
from peptally.report.content import Figure, headed
from peptally.samesame.analysis import (
    analyse,
    likely_seconds,
    q_values,
    with_cut_offs,
    without_cut_offs,
)
from peptally.samesame.contrasts.contrast import Contrast, QValues
from peptally.samesame.findings import findings as findings_of
from peptally.samesame.groups import other_groups, reference_candidates
from peptally.samesame.present import charts, messages, report
from peptally.samesame.present.answer import answer, profiles
from peptally.samesame.recommend import recommend
from peptally.samesame.result import SameSameResult
from peptally.samesame.settings import (
    CORRECTIONS,
    FEWEST_REPLICATES,
    MOST_PERMUTATIONS,
    MOST_SPLITS,
    RECIPES,
    RULES,
    SCALINGS,
    SameSameSettings,
)
from peptally.samesame.state import SameSameState
from peptally.samples.state import SampleInputState
from peptally.samples.table import Group, SampleTable

INTRO = (
    "Compare replicates of one sample with each other, where every difference is false, to learn "
    "what cut-off your data need. You need four or more replicates of a reference; six are usual."
)
THRESHOLD, RULES_COMPARED = "The threshold", "Rules compared"
TABS = (results.PROTEINS, results.HEAT_MAP, RULES_COMPARED, results.CHECKS, results.METHOD)


def offered_groups(table: SampleTable, old: SameSameState) -> dict[str, Group]:
    groups = {name: Group(name, samples) for name, samples in table.design.members.items()}
    if old.result and old.result.table.fingerprint == table.fingerprint:
        # A stored analysis may have chosen its samples by glob.
        made = (old.result.reference, *(each.group for each in old.result.treated))
        groups |= {group.name: group for group in made}
    return groups


def fitted(old: SameSameState, table: SampleTable, groups: dict[str, Group]) -> SameSameState:
    """The stored choices, as far as this table allows them; the likely ones for the rest."""
    large = [name for name, group in groups.items() if len(group.samples) >= FEWEST_REPLICATES]
    if not large:
        largest = max((len(group.samples) for group in groups.values()), default=0)
        frame.too_early(
            f"Same-same needs a group of at least {FEWEST_REPLICATES} replicates, and the largest "
            f"has {largest}. Correct the groups, or use an analysis that needs fewer.",
            other_models(table),
        )
    candidates = reference_candidates(table) or large
    held = old.reference.name if old.reference and old.reference.name in large else None
    answered = state.load(SampleInputState).control
    reference = groups[answered if answered in large else held or candidates[0]]
    treated = other_groups(table, reference)
    tested = old.result.table if old.result else table
    same_groups = tested.design.members.keys() == table.design.members.keys()
    if reference.name == held and old.treated is not None and same_groups:
        kept = (groups.get(group.name) for group in old.treated)
        treated = tuple(group for group in kept if group and len(group.samples) > 1)
    return replace(
        old,
        reference=reference,
        treated=treated,
        recommended=old.recommended or old.reference is None,
    )


def other_models(table: SampleTable) -> places.Place:
    return places.of("counts" if table.kind == "counts" else "intensities")[-1]


def choose_groups(reference: Group, treated: tuple[Group, ...], groups: dict[str, Group]) -> None:
    def label(name: str) -> str:
        return f"{name} ({len(groups[name].samples)} runs)"

    large = [name for name, group in groups.items() if len(group.samples) >= FEWEST_REPLICATES]
    others = [name for name in groups if name != reference.name and len(groups[name].samples) > 1]
    offer = hash((*groups.values(), reference))
    base = st.selectbox(
        "Reference",
        large,
        large.index(reference.name),
        format_func=label,
        help="Its replicates are split against each other.",
        key=state.key(f"samesame_reference_{offer}"),
    )
    names = st.multiselect(
        "Treated groups",
        others,
        [group.name for group in treated],
        format_func=label,
        help="Each is compared with the whole reference. A group needs two runs or more.",
        placeholder="None: only find the threshold",
        key=state.key(f"samesame_treated_{offer}"),
    )
    if base != reference.name:
        questions.keep_control(base)
        st.rerun()
    if (chosen := tuple(groups[name] for name in names)) != treated:
        state.update(SameSameState, treated=chosen)
        st.rerun()


def cut_offs(old: SameSameSettings) -> SameSameSettings:
    rule = inputs.choice(
        "Call proteins by",
        RULES,
        old.rule,
        "samesame_rule",
        help=f"This rule makes the protein list. {RULES_COMPARED} shows what the others give.",
    )
    level = inputs.number(
        "Cut-off",
        old.level,
        "samesame_level",
        0.0001,
        0.99,
        step=0.01,
        disabled=rule == "same-same",
        help=Q_VALUE,
    )
    fold = inputs.number(
        "Smallest fold change",
        old.min_fold_change,
        "samesame_fold",
        1.0,
        step=0.25,
        help="Up or down, added to every rule. 1 means no cut-off.",
    )
    target = inputs.percent(
        "Target of the threshold (% of proteins tested)",
        old.target,
        "samesame_target",
        0.0,
        99.0,
        step=0.5,
        help="The share of proteins that may be called between identical samples. The authors "
        "call it PQ-FDR.",
    )
    return replace(old, target=target, rule=rule, level=round(level, 12), min_fold_change=fold)


def method_settings(old: SameSameSettings) -> SameSameSettings:
    chosen: dict[str, Any] = {}
    with st.container(horizontal=True):
        chosen["scaling"] = inputs.choice(
            "Scale the runs on",
            SCALINGS,
            old.scaling,
            f"samesame_scaling_{old.scaling}",
            help="On totals, a few abundant proteins that rise make all the others seem to fall.",
        )
        chosen["recipe"] = inputs.choice(
            "Recipe",
            RECIPES,
            old.recipe,
            "samesame_recipe",
            help="The paper names Student's test and NSAF, which is a protein's count over its "
            "length, as a share of the run. The logarithm and the 0.5 that is added to each count "
            "are our reading of it.",
        )
    with st.container(horizontal=True):
        chosen["correction"] = inputs.choice(
            "Correction",
            CORRECTIONS,
            old.correction,
            "samesame_correction",
            help="Turns p-values into q-values, which allow for testing many proteins at once.",
        )
        chosen["permutations"] = inputs.number(
            "Shuffles", old.permutations, "samesame_b", 10, MOST_PERMUTATIONS, step=50
        )
        s0 = inputs.number(
            "s0",
            old.s0,
            "samesame_s0",
            0.0,
            step=0.1,
            disabled=chosen["recipe"] == "script",
            help="Above 0, shuffling favours large changes, as in Perseus. It is in log2 units.",
        )
        chosen["max_splits"] = inputs.number(
            "Most splits",
            old.max_splits,
            "samesame_splits",
            10,
            MOST_SPLITS,
            step=50,
            help="If the replicates allow more, this many are drawn at random.",
        )
        chosen["seed"] = inputs.seed(old.seed, "samesame_seed")
    chosen["counting_noise"] = st.checkbox(
        "Allow for counting noise in spectral counts",
        old.counting_noise,
        key=state.key(f"samesame_noise_{old.counting_noise}"),
        help="Without it, low counts that happen to be equal, such as 1, 1, 1 against 0, 0, 0, "
        "look like a certain change.",
    )
    return replace(old, s0=0.0 if chosen["recipe"] == "script" else s0, **chosen)


def keep(settings: SameSameSettings) -> SameSameState:
    """Once the user sets what a recommendation would, it is never overridden."""

    def kept(old: SameSameState) -> SameSameState:
        untouched = settings == settings.following(old.settings)
        result = old.result and (with_cut_offs(old.result, settings) or old.result)
        return replace(
            old, settings=settings, recommended=old.recommended and untouched, result=result
        )

    return state.change(SameSameState, kept, draw_first=True)


def apply(code: str, remedy: Remedy) -> None:
    changes: dict[str, Any] = remedy.changes
    if not questions.apply(code, remedy):
        keep(replace(state.load(SameSameState).settings, **changes))


def current_result(
    table: SampleTable, reference: Group, now: SameSameState
) -> SameSameResult | None:
    """The result of these choices, or None if the run failed or was stopped."""
    job, treated = jobs.current(SameSameState), now.treated or ()
    if now.result and not (now.out_of_date(table) or (job and job.active)):
        return now.result
    if jobs.ensure(
        SameSameState,
        "Same-same",
        lambda progress: analyse(table, reference, treated, now.settings, progress),
        lambda old, result: replace(old, result=result),
        request=(table.fingerprint, reference, treated, now.settings),
        seconds=likely_seconds(table, treated, now.settings),
    ):
        return state.load(SameSameState).result
    jobs.watch(SameSameState)
    job = jobs.current(SameSameState)
    for remedy in job.error.remedies if job and job.error else ():
        if remedy.changes and st.button(text.plain(remedy.text)):
            apply("", remedy)
            state.reset_widgets()
            st.rerun()
    return None


def shown_group(result: SameSameResult) -> Contrast:
    groups = {each.group.name: each for each in result.treated}
    if len(groups) == 1:
        return result.treated[0]
    name = st.selectbox(
        "Treated group",
        list(groups),
        format_func=lambda name: f"{name} against {result.reference.name}",
        key=state.key("samesame_shown"),
        persist_state="session",
        label_visibility="collapsed",
        width=230,
    )
    return groups[name]


def calls_under(settings: SameSameSettings, result: SameSameResult, treated: Contrast) -> int:
    """How many proteins the other side of the switch would call."""
    if settings == result.settings:
        return int(treated.chosen["calls"])
    if settings == result.settings.as_published() and "passes_published" in treated.proteins:
        return int(treated.proteins["passes_published"].sum())
    table, group = result.table, treated.group
    request = (table.fingerprint, result.reference, group, without_cut_offs(settings))
    known: dict[object, QValues] = st.session_state.setdefault("_samesame_sides", {})
    if request not in known:
        known.clear()
        (known[request],) = q_values(table, result.reference, [group], settings)
    return int(known[request].called(settings).sum())


def show_switch(view: results.View, result: SameSameResult, treated: Contrast | None) -> None:
    advice = recommend(result.table, result.reference, [each.group for each in result.treated])
    best, published = advice.settings, result.settings.as_published()
    recommended = result.settings.following(best)
    calls = [
        calls_under(each, result, treated) if treated else None for each in (recommended, published)
    ]
    side = {recommended: True, published: False}.get(result.settings)
    chosen = view.switch(side, (calls[0], calls[1]), advice.reasons.values())
    if chosen is not None:
        settings = recommended if chosen else published
        state.update(SameSameState, settings=settings, recommended=chosen)
        state.reset_widgets()
        st.rerun()


def picture(result: SameSameResult, treated: Contrast | None, code: str) -> Figure | None:
    if code in ("loose-threshold", "strict-threshold", "splits-disagree"):
        return charts.thresholds(result)
    if treated and code == "drift":
        return charts.p_values(result, treated)
    return questions.picture(result.table, code)


def show_protein(result: SameSameResult, treated: Contrast, accession: str) -> None:
    show.chart(charts.protein_values(profiles(result, treated), accession, result.table.kind))


def show_threshold(result: SameSameResult, stem: str) -> None:
    values = result.splits["threshold"]
    text.paragraph(f"{messages.reading(result)} {Q_VALUE}")
    figures = (charts.curves(result), charts.thresholds(result))
    for column, figure in zip(st.columns([3, 2]), figures, strict=True):
        with column:
            show.figure(figure, stem=stem)
    show.metrics(
        {
            "Same-same threshold": f"q < {result.threshold:.3f}",
            "Standard deviation": f"{values.std():.3f}",
            "Range": f"{values.min():.2f} to {values.max():.2f}",
            "Splits": len(values),
        }
    )
    show.figure(charts.histograms(result), stem=stem)
    more = st.expander("Each split and each replicate", key="samesame_more", on_change="rerun")
    if not more.open:
        return
    with more:
        st.dataframe(headed(result.splits, report.SPLIT_HEADINGS), hide_index=True)
        replicates = headed(result.replicates, report.REPLICATE_HEADINGS).dropna(axis=1, how="all")
        st.dataframe(replicates.round(3), hide_index=True)


def show_rules(result: SameSameResult, treated: Contrast, stem: str) -> None:
    text.paragraph(messages.verdict(result, treated))
    rules, spread = st.columns([3, 2])
    with rules:
        show.figure(charts.comparison(treated), stem=stem)
    with spread:
        show.figure(charts.p_values(result, treated), stem=stem)
    st.dataframe(report.rules_table(treated), hide_index=True, height="content", row_height=28)
    text.notes([report.ESTIMATES])


def published_list(shown: Answer) -> list[results.Download]:
    if "published_list" not in shown.proteins:
        return []
    rows = shown.proteins.loc[shown.proteins["passes_published"], ["accession", "gene", "name"]]
    return [("Proteins called as published (CSV)", "as_published.csv", partial(csv_bytes, rows))]


def show_result(view: results.View, result: SameSameResult) -> None:
    with view.controls:
        treated = shown_group(result) if result.treated else None
    show_switch(view, result, treated)
    shown = answer(result, treated) if treated else None
    found = findings_of(result, [treated] if treated else [])
    if treated and result.reference.name in result.table.design.members:
        among = reference_candidates(result.table)
        found += questions.control_findings(result.table, result.reference, among, "reference")
    tables = {"splits": "Splits", "curves": "Curves", "removed": "Not tested"}
    # The report opens with the group that is on the screen.
    in_order = tuple(sorted(result.treated, key=lambda each: each is not treated))
    view.head(
        replace(result, treated=in_order),
        shown,
        sentence=f"{shown.sentence()} {messages.threshold_in_use(result)}" if shown else "",
        beside=f"The values are {result.table.values_are}.",
        found=found,
        tables={"comparison": "Rules"} | tables if treated else tables,
        downloads=published_list(shown) if shown else (),
        apply=apply,
        picture=partial(picture, result, treated),
    )
    stem = results.file_stem(result.inputs, shown)
    if treated and shown:
        view.comparison(result, shown, partial(show_protein, result, treated))
        if tab := view.tab(RULES_COMPARED):
            with tab:
                show_rules(result, treated, stem)
    if tab := view.tab(results.PROTEINS if treated else THRESHOLD):
        with tab:
            if treated:
                st.subheader(THRESHOLD, anchor=False)
            show_threshold(result, results.file_stem(result.inputs))
    if tab := view.tab(results.CHECKS):
        with tab:
            other_models(result.table).link("Test the same data with models that allow for batches")
            quality_view(result.table)


with frame.page(places.SAMESAME, INTRO, warm="samesame"):
    table = sample_input(ready=lambda table: bool(reference_candidates(table))) or frame.end()
    groups = offered_groups(table, state.load(SameSameState))
    now = fitted(state.load(SameSameState), table, groups)
    reference, treated_groups = now.reference or frame.end(), now.treated or ()
    if now.recommended:
        with suppress(PeptallyError):  # the run reports an empty sample
            best = recommend(table, reference, treated_groups).settings
            now = replace(now, settings=now.settings.following(best))
    state.change(SameSameState, lambda old: replace(now, result=old.result))

    view = results.View("samesame", TABS if treated_groups else (THRESHOLD, *TABS[-2:]))
    with view.controls:
        with st.popover("Groups"), st.container(width=360):
            choose_groups(reference, treated_groups, groups)
        with st.popover("Cut-offs"), st.container(width=360):
            settings = cut_offs(now.settings)
    if tab := view.tab(results.METHOD):
        with tab:
            settings = method_settings(settings)
    with view.status:
        result = current_result(table, reference, keep(settings)) or frame.end()
    show_result(view, result)
