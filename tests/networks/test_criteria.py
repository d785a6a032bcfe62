"""The criteria for rating each attribute, and the label that goes wherever they go."""

import csv
import io
import re
from itertools import combinations

import openpyxl
import pytest

import bbn_sr
from bbn_sr.networks.criteria import Criteria, criteria_of
from bbn_sr.networks.loading import load_model
from bbn_sr.project.challenges_reader import read_challenges
from bbn_sr.project.evidence.form import evidence_form
from bbn_sr.report.output import report_html

LABEL = "not the definitions that the experts of NUREG/CR-7233 were given"
HAZARDS, RISKS = "design.vv.hazard_analysis", "design.vv.risk_analysis"
OWN = f"extends: sdlc\ncriteria:\n  source: From our manual.\n  nodes:\n    {HAZARDS}: See <QA-7>.\n    {RISKS}:\n"


def criteria(model=None):
    return criteria_of(load_model(model).network)


def test_every_attribute_has_25_to_70_words_on_its_records_and_on_low_and_high():
    assert list(criteria()) == [node.id for node in load_model().network.with_role("rating")]
    assert len(criteria()) == 125
    for item in criteria().values():
        assert 25 <= len(item.text.split()) <= 70
        assert re.fullmatch(r".+\. Look for .+\. Low if .+\. High if .+\.", item.text)
        assert "model-written" in item.source
        assert LABEL in item.source


def test_no_two_criteria_are_alike():
    words = [re.findall(r"[\w&']+", item.text.lower()) for item in criteria().values()]
    pairs = [set(zip(own, own[1:], strict=False)) for own in words]  # noqa: RUF007
    assert max(len(a & b) / min(len(a), len(b)) for a, b in combinations(pairs, 2)) < 0.3
    sentences = [sentence for item in criteria().values() for sentence in item.text.split(". ")]
    assert len(set(sentences)) == len(sentences)


def test_each_kind_of_form_gives_the_criteria_with_their_label():
    network, text = load_model().network, criteria()[HAZARDS].text
    rows = csv.DictReader(io.StringIO(evidence_form(network, ".csv").decode("utf-8-sig")))
    cell = next(row["help"] for row in rows if row["item"] == HAZARDS)
    comments = " ".join(evidence_form(network, ".yaml").decode().replace("#", " ").split())
    sheet = openpyxl.load_workbook(io.BytesIO(evidence_form(network, ".xlsx")))["Evidence"]
    for shown in (cell, comments, " ".join(str(value) for row in sheet.values for value in row)):
        assert text in shown
        assert LABEL in shown


def test_the_experts_questionnaire_has_no_criteria(tmp_path):
    bbn_sr.template("answers", tmp_path / "form.csv")
    assert "Look for" not in (tmp_path / "form.csv").read_text()


def test_a_report_gives_the_criteria_of_what_was_rated_each_under_its_own_source(write):
    other = "test.vv.hazard_analysis"
    evidence = {"observations": {"function_points": 50, HAZARDS: "Low", other: "High"}}
    page = report_html(bbn_sr.assess(evidence, model=write("own.yaml", OWN)), drawn=False)
    places = [
        page.index(text) for text in ("From our manual.", "See &lt;QA-7&gt;.", LABEL, criteria()[other].text[:60])
    ]
    assert places == sorted(places)
    assert page.count("Look for") == 1


def test_a_network_replaces_or_removes_criteria_and_keeps_them_when_converted(write, tmp_path):
    own = criteria(model := write("own.yaml", OWN))
    assert own[HAZARDS] == Criteria("See <QA-7>.", "From our manual.")
    assert own.keys() == criteria().keys() - {RISKS}
    bbn_sr.convert(model, tmp_path / "flat.yaml")
    assert criteria(tmp_path / "flat.yaml") == own


@pytest.mark.parametrize(
    ("change", "left"),
    [
        ("lists: {attributes: {design.vv: {hazard_analysis: null}}}", 124),
        ("lists: {attributes: {design.vv: {hazard_analysis: Gefahrenanalyse}}}", 125),
        ("lists: {attributes: {design.vv: [hazard_analysis]}}", 110),
        ("nodes: {installation: null}\noutputs: {residual_defects: test.defects_remaining}", 113),
    ],
)
def test_inherited_criteria_go_with_their_nodes(write, change, left):
    assert len(criteria(write("own.yaml", f"extends: sdlc\n{change}\n"))) == left


def test_a_converted_network_keeps_its_claim_limit_and_its_challenges(write, tmp_path):
    own = "extends: sdlc\nclaim_limit: {pfd: 1e-3, source: Ours}\nchallenges: {fault_sizes: null}\n"
    bbn_sr.convert(model := write("own.yaml", own), flat := tmp_path / "flat.yaml")
    before, after = load_model(model).network, load_model(flat).network
    assert (after.extras["claim_limit"]["pfd"], after.extras["claim_limit"]["source"]) == (1e-3, "Ours")
    assert read_challenges(after) == read_challenges(before) != read_challenges(load_model().network)


def test_a_misspelt_key_is_one_fault(write):
    with pytest.raises(bbn_sr.InputError, match=r'line 3.*Did you mean "source"') as caught:
        load_model(write("own.yaml", OWN.replace("source", "sorce")))
    assert len(caught.value.problems) == 1


def test_criteria_for_no_node_are_refused(write):
    with pytest.raises(bbn_sr.InputError, match=rf"line 5.*is no node.*{HAZARDS}"):
        load_model(write("own.yaml", OWN.replace("hazard", "hazzard")))
