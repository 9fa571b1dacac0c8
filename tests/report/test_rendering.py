import io
import re
import sys

import altair as alt
import numpy as np
import pandas as pd
import pypdf
import pytest
from lxml import etree

from peptally.findings import Finding
from peptally.report import figures, specs, vega
from peptally.report.content import Facts, Figure, Listing, Report, Section
from peptally.report.layout import answer_first, comparison_blocks
from peptally.report.pdf import render
from peptally.report.specs import histogram, layered
from peptally.report.volcano import volcano_figure
from tests.report.answers import made_up_answer


def volcano(n, name="x"):
    answer = made_up_answer(n, gene=name)
    answer.proteins.loc[0, "p_value"] = 0
    return volcano_figure(answer).chart


def test_a_figure_has_every_point_past_altairs_row_limit():
    marks = etree.fromstring(figures.svg(volcano(5_001))).xpath(
        "//*[@opacity='0.9' or @opacity='0.35']"
    )
    assert len(marks) >= 5_001


def test_markup_and_control_characters_in_a_label_stay_text():
    drawing = etree.fromstring(figures.svg(volcano(3, "<b>\\b&\x07</b>")))
    assert "<b>\\b& </b>" in list(drawing.itertext())


def test_a_figure_as_pdf_is_vector_text():
    page = pypdf.PdfReader(io.BytesIO(figures.pdf(volcano(10)))).pages[0]
    assert "log2" in page.extract_text()
    assert not page.images


@pytest.mark.parametrize("millimetres", figures.JOURNAL_COLUMNS)
def test_a_figure_is_exported_at_a_journals_width(millimetres):
    page = pypdf.PdfReader(io.BytesIO(figures.pdf(volcano(10), millimetres))).pages[0]
    assert float(page.mediabox.width) / 72 * 25.4 == pytest.approx(millimetres, abs=0.5)


def test_a_report_opens_with_the_answer_and_ends_with_what_it_cites():
    answer = made_up_answer()
    report = answer_first(
        "Title",
        headline=answer.sentence(),
        answer=comparison_blocks(answer),
        inputs=(),
        findings=[Finding(str(i), "caution", f"Doubt {i}.", "Why.") for i in range(3)],
        sections=[],
        methods="After Chen and others (2014).",
        command="peptally ratios a.csv",
        appendix=[Section("Changed proteins", (answer.listing(),))],
    )
    first, *_, last = pypdf.PdfReader(io.BytesIO(render(report))).pages
    assert "log2 fold change" in first.extract_text()
    assert not first.images
    drawing = first["/Resources"]["/XObject"]["/Figure1"]
    states = drawing["/Resources"]["/ExtGState"]
    assert set(re.findall(r"(/\w+) gs\b", drawing.get_data().decode("latin-1"))) == set(states)
    assert {0.35, 0.9} <= {round(states[name].get("/ca", 1), 2) for name in states}
    assert len(states) < 10
    for shown in (answer.sentence(), "Doubt 1.", "GENE35", "strongest calls"):
        assert shown in first.extract_text()
    assert "Doubt 2." not in first.extract_text()
    assert "Chen D, Shah A" in last.extract_text().partition("References")[2]


def test_drawing_fetches_nothing():
    remote = alt.Chart("http://127.0.0.1:9/data.csv").mark_point().encode(x="x:Q")
    with pytest.raises(ValueError, match="not allowed"):
        figures.svg(remote)


def test_a_histogram_counts_every_finite_value():
    assert specs.histogram([0, 0.5, 1, np.nan], "x")["data"]["count"].sum() == 3


def test_long_content_runs_over_pages_and_says_what_it_left_out(pdf_text):
    table = pd.DataFrame({"Protein": [f"P{i}" for i in range(150)], "Name": "long name " * 40})
    blocks = (Facts((("label " * 40, "x" * 9_000),)), Listing(table, "all.csv", most_rows=120))
    text = pdf_text(render(Report("Title", (Section("Empty", ()), Section("Rows", blocks)))))
    assert "P119" in text
    assert "The first 120 of 150 rows; all are in all.csv" in text
    assert text.count("Protein Name") >= 3
    assert "Empty" not in text


def test_a_paragraph_keeps_every_word_within_the_margins():
    words = [f"word{i}" for i in range(1_500)] + ["m" * 300]
    report = Report("Title", (Section("Text", (" ".join(words),)),))
    pages = pypdf.PdfReader(io.BytesIO(render(report))).pages
    lines = [x for page in pages for x in page.extract_text().splitlines() if "Peptally" not in x]
    assert len(pages) > 1
    assert " ".join(lines).split()[2:1_502] == words[:-1]
    long_word = [len(line) for line in lines if set(line) == {"m"}]
    assert long_word[0] == 58  # 170 mm of a letter 2.92 mm wide
    assert "".join(lines).count("m") == 300


@pytest.mark.parametrize("second", ["works", "stops", "cannot start"])
def test_a_report_is_the_same_with_a_second_process(second, monkeypatch, pdf_text):
    label = 'α fill="x" opacity='
    bars = alt.Chart(pd.DataFrame({"n": [label]})).mark_bar().encode(y="n:N")
    report = Report("Title", (Section("Figures", (Figure("a", "Bars", "", bars),) * 2),))
    alone = pdf_text(render(report))
    assert alone.count(label) == 2
    if second == "works":
        monkeypatch.setattr(vega, "to_svg", None)
    elif second == "stops":
        monkeypatch.setenv("PYTHONHASHSEED", "Python refuses this")
    else:
        monkeypatch.setattr(sys, "executable", "no-such-python")
    with vega.second_process():
        assert pdf_text(render(report)) == alone


@pytest.mark.parametrize(("title", "font"), [("±σ", "Liberation"), ("¹⁸O / ¹⁶O", "SourceSans")])
def test_a_figure_needs_no_font_of_the_computer(title, font):
    chart = layered(histogram([1.0, 2.0], title))
    fonts = pypdf.PdfReader(io.BytesIO(figures.pdf(chart))).pages[0]["/Resources"]["/Font"]
    assert {font in each.get_object()["/BaseFont"] for each in fonts.values()} == {True}
