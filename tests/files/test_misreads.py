"""Files that a careless reader would take for other numbers, without a word."""

import datetime
import io
import zipfile

import pytest
from openpyxl import Workbook

from bbn_sr import InputError, check, fit, score
from bbn_sr.elicitation.answers.reader import load_panel
from bbn_sr.elicitation.answers.weights_reader import read_weights
from bbn_sr.elicitation.fault_size.reader import read_experience
from bbn_sr.elicitation.update.reader import load_reference
from bbn_sr.files.reading.files import InputFile
from bbn_sr.files.reading.tabular import read_table
from bbn_sr.files.reading.xlsx import workbook_lines
from bbn_sr.files.reading.yaml_io import parse_yaml
from bbn_sr.methods.growth.reader import read_failure_data
from bbn_sr.methods.orcas.reader import read_case
from bbn_sr.networks.loading import load_model
from bbn_sr.project.evidence.reader import load_project

ANSWERS = "expert,question,estimate,round\nKim,fault_size,0.1,1\n"
READERS = {
    "evidence": load_project,
    "answers": load_panel,
    "weights": lambda file: read_weights(file, load_panel(InputFile("a.csv", ANSWERS.encode())).panel),
    "reference": lambda file: load_reference(file, load_model().network),
    "experience": read_experience,
    "failures": read_failure_data,
    "orcas": lambda file: read_case(file, {"effort": 100}),
}


@pytest.mark.parametrize(
    ("name", "text", "message"),
    [
        ("evidence.csv", "design.vv.quality,Low\nitem,value\nfunction_points,5", "row 1: .* above the header"),
        ("answers.csv", "Ann,fault_size,0.2,1\n" + ANSWERS, "above the header"),
        ("weights.csv", "Kim,2\nexpert,weight", "above the header"),
        ("reference.csv", "a,removal_efficiency.Low,0.8\nsource,item,value\nz,origins.design,1", "above the header"),
        ("experience.csv", "A,900,1\nsystem,demands,failures\nZ,800,0", "above the header"),
        ("failures.csv", "1,3\ntime,failures\n2,1", "above the header"),
        ("orcas.csv", "checking\nclass\ntiming", "above the header"),
        ("experience.csv", "system,demands,failures,notice\nA,19,000,1", "comma has split"),
        ("weights.csv", "expert,weight,note\nKim,0,5", "comma has split"),
        ("answers.csv", ANSWERS + "Ann,fault_size,0,25,", "comma has split"),
        ("answers.csv", "expert,question,estimate,round\nKim,fault_size,0,33,\nAnn,fault_size,0,5,", "comma has split"),
        ("evidence.csv", "item,value,document\nfunction_points,1,200.5,", "comma has split"),
        ("weights.csv", "expert,weight,firm\nKim,2,5,", "comma has split"),
        ("experience.csv", "system,demands,failures,site\nA,19,000,1,", "comma has split"),
        ("weights.csv", "expert;weight;clause\nKim;1,125;4.2", "ambiguous"),
        ("evidence.csv", "item;value;clause\nfunction_points;1.200;4.2", "ambiguous"),
        ("failures.csv", "ft;note\n0.5;\n1,125;", "ambiguous"),
        ("experience.yaml", "- {system: A, demands: 19.000, failures: 1}", "ambiguous"),
        ("evidence.yaml", "observations:\n  function_points: 1.200\n  fault_size: 0,001", "line 2: .* ambiguous"),
        ("evidence.yaml", "observations: {function_points: {histogram: {edges: [1, 2,5, 9]}}}", "one number or two"),
        ("failures.csv", "fn,if\n1,3\n2,4\nTotal,7", "looks like a total"),
        ("failures.yaml", "end_time: 50\ndata: [{ft: 1}]", "--end-time"),
        ("orcas.csv", "class,count\nchecking,4\nalgorithm", "count is blank"),
    ],
)
def test_what_would_be_misread_is_refused(name, text, message):
    with pytest.raises(InputError, match=message):
        READERS[name.partition(".")[0]](InputFile(name, text.encode()))


def test_check_knows_a_table_of_weights():
    assert check(InputFile("a.csv", b"expert;weight\nKim;0,5\nAnn;2")).summary == "Experts with a weight: 2."


def test_titles_comments_years_and_a_comma_after_each_row_are_not_taken_for_slips():
    text = "Revision,3\n# B,5,0\nsystem,demands,failures,note\nA,900,1,2019,\nC,800,0,,"
    systems = read_experience(InputFile("a.csv", text.encode())).systems
    assert [(system.demands, system.failures) for system in systems] == [(900, 1), (800, 0)]


@pytest.mark.parametrize(
    ("text", "pairs"),
    [
        ("a,b,\n0,33,\n1,5,", [(0, 33), (1, 5)]),
        ("a,b\n0,33,\n1.5,5,", [(0, 33), (1.5, 5)]),
        ("a,b\n0,0.25,\n1,12.5,", [(0, 0.25), (1, 12.5)]),
    ],
)
def test_a_comma_after_each_row_is_read_where_the_header_or_one_row_proves_it(text, pairs):
    table = read_table(InputFile("a.csv", text.encode()), ["a"], numbers=["a", "b"])
    table.faults.check()
    assert [(row.number("a"), row.number("b")) for row in table.rows] == pairs


def test_a_comma_between_digits_in_braces_belongs_to_the_number():
    text = "{a: 0,5, b: 1,284,500,c: 2,5e-3, d: {1,2}, e: [1,0], f: {1: 5,2: 7}}"
    numbers = {"a": "0,5", "b": "1,284,500", "c": "2,5e-3"}
    assert parse_yaml(text, "") == numbers | {"d": {"1": None, "2": None}, "e": ["1", "0"], "f": {"1": "5", "2": "7"}}


@pytest.mark.parametrize("encoding", ["cp949", "utf-8"])
@pytest.mark.parametrize("name", ["   \uae40\ucca0\uc218", "      \uae40\ucca0\uc218"], ids=["bytes", "letters"])
def test_excalibur_reads_korean_names_and_decimal_commas(name, encoding):
    text = f"NQ= 3 QU= 5 50 95\n    1{name}    1           rate UNI  0,5 1,125 2\n"
    [answer] = load_panel(InputFile("a.dtt", text.encode(encoding))).panel.answers
    assert (answer.expert, answer.values) == (name.strip(), (0.5, 1.125, 2))


def test_excalibur_has_no_thousands_separator():
    with pytest.raises(InputError, match="ambiguous"):
        load_panel(InputFile("a.dtt", b"NQ= 3 QU= 5 50 95\n    1      Kim    1           rate UNI  0.5 1,125 2000"))


def workbook(rows, after="", strings="", settings=""):
    """As ECMA-376 has it, without a library's habits. Style 1 is a date, and style 2 a Korean one."""

    def links(**targets):
        items = (f'<Relationship Id="{kind}" Type="x/{kind}" Target="{path}"/>' for kind, path in targets.items())
        return f"<Relationships>{''.join(items)}</Relationships>"

    parts = {
        "_rels/.rels": links(officeDocument="xl/book.xml"),
        "xl/_rels/book.xml.rels": links(worksheet="/xl/a.xml", sharedStrings="b.xml", styles="c.xml"),
        "xl/book.xml": f'<workbook><sheets><sheet name="S" r:id="worksheet"/></sheets>{settings}</workbook>',
        "xl/a.xml": f"<x:worksheet><x:sheetData>{rows}</x:sheetData>{after}</x:worksheet>",
        "xl/b.xml": f"<sst><si><t>a</t></si>{strings}</sst>",
        "xl/c.xml": '<styleSheet><cellXfs><xf/><xf numFmtId="14"/><xf numFmtId="31"/></cellXfs></styleSheet>',
    }
    with zipfile.ZipFile(stream := io.BytesIO(), "w") as archive:
        for path, text in parts.items():
            archive.writestr(path, text)
    return InputFile("a.xlsx", stream.getvalue())


def test_a_workbook_gives_each_cell_as_a_spreadsheet_program_shows_it():
    rich = "<si><r><t>Me</t></r>\n<r><rPr><b/></rPr><t>dium_x000D_</t></r><rPh><t>guide</t></rPh></si>"
    cells = (
        '<c r="B7" t="s"><v>1</v></c><c t="inlineStr"><is><t>x</t></is></c><x:c><x:f>1/8</x:f><x:v>0.125</x:v></x:c>'
        '<c s="1"><v>45413</v></c><c s="2"><v>45413</v></c><c t="b"><v>1</v></c><c t="str"><f>""</f><v/></c>'
    )
    may = datetime.datetime(2024, 5, 1)
    lines = workbook_lines(workbook(f'<row r="2"><c/></row><row r="7">{cells}</row>', strings=rich))
    assert lines == {"S": [(7, [None, "Medium\r", "x", 0.125, may, may, True])]}


@pytest.mark.parametrize(
    ("cell", "options", "message"),
    [
        ("<c/>", {"after": '<mergeCells><mergeCell ref="A2:A3"/></mergeCells>'}, "merged with A2"),
        ("<c><f>A2</f><v>0</v></c>", {"settings": '<calcPr fullCalcOnLoad="1"/>'}, "no stored result"),
    ],
)
def test_a_merged_cell_is_no_blank_and_an_uncalculated_formula_no_zero(cell, options, message):
    rows = f'<row><c t="s"><v>0</v></c></row><row><c><v>5</v></c></row><row>{cell}<c><v>1</v></c></row>'
    first, second = read_table(workbook(rows, **options), ["a"]).rows
    assert first.number("a") == 5
    with pytest.raises(InputError, match=message):
        second.number("a")


def test_yaml_stops_at_the_limit_of_nodes_inside_a_group_too():
    with pytest.raises(InputError, match="limit of 5,000 nodes"):
        parse_yaml("nodes:\n a:\n  nodes:\n" + "".join(f"   n{index}:\n" for index in range(5001)), "")


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ('item,value,note\nfunction_points,56,"rev C\ndesign.vv.quality,Low,\ncomplexity,,"see audit"', "not closed"),
        ("system,demands,failures\nA,900,0\n# 1 unit,900,5", "may start a comment, or be a name"),
        ("id,class\n# 101,checking\n#102,timing", "may start a comment, or be a name"),
        ("system,demands,failures\nA,900,0\nB,100,2\nAll systems,1000,2", "the sum of the 2 rows"),
        ("time,failures\n1,9\n2,7\n3,4\n4,2\n10,22", "looks like a total"),
        ("class,found\nchecking,6\ntiming,4", 'If the column "found" holds their numbers'),
    ],
)
def test_rows_that_would_vanish_or_be_miscounted_are_refused(write, text, message):
    with pytest.raises(InputError, match=message):
        check(write("a.csv", text))


def test_a_list_of_defects_is_valid_without_its_effort(write):
    assert check(write("a.csv", "id,class,severity\nD1,checking,2\n# to be confirmed,timing,1")).kind == "ORCAS"


@pytest.mark.parametrize(
    ("header", "message"),
    [(["Item", "Values"], 'Rename "Values" to "value"'), (["item", "rating"], "Give it the header"), ([], "Give it")],
)
def test_a_sheet_of_evidence_without_its_header_is_not_lost(tmp_path, header, message):
    book = Workbook()
    for row in (["item", "value"], ["function_points", 50]):
        book.active.append(row)
    book.create_sheet("Cover").append(["Field", "Value"])
    book.save(path := tmp_path / "a.xlsx")
    assert load_project(path).project.tests is None
    sheet = book.create_sheet("Tests")
    for row in (header, ["tests.demands", 100], ["tests.failures", 3]):
        sheet.append(row)
    book.save(path)
    with pytest.raises(InputError, match=message):
        load_project(path)


def test_an_id_on_several_rows_draws_a_warning(cli, write):
    result = cli("orcas", write("a.csv", "id,class\nD1,checking\nD1,checking"), "--effort", 100, "--json").json
    assert result["total"] == pytest.approx(0.02)
    assert any('share an id ("D1")' in warning for warning in result["warnings"])


def test_the_assessors_notes_reach_the_report(cli, write, tmp_path):
    text = 'item,value,note\nfunction_points,56,"Count ""C"",\nsigned" \ndesign.vv.quality,,Audit <b> is due'
    assert load_project(path := write("a.csv", text)).project.notes["function_points"] == 'Count "C",\nsigned'
    assert cli("assess", path, "--draws", 2000, "--engine", "numpy", "--report", tmp_path / "r.html").status == 0
    assert "Audit &lt;b&gt; is due" in (tmp_path / "r.html").read_text(encoding="utf-8")


def test_unnamed_experts_whose_files_share_a_name_are_said_to_be_one(write, tmp_path):
    for folder, number in (("a", 1), ("b", 2)):
        (tmp_path / folder).mkdir()
        write(f"{folder}/answers.csv", f"question,estimate,round\nfault_size,0.{number},{number}")
    result = fit([tmp_path / "a/answers.csv", tmp_path / "b/answers.csv"])
    assert any("taken as one expert's" in warning for warning in result.warnings)


HEAD = "expert,question,p05,p50,p95,estimate,support,scale,true_value\n"
STUDY = "* CLASS ASCII OUTPUT FILE. NQ=   2   QU=   5  95\n    1        A    1              x UNI "


@pytest.mark.parametrize(
    ("command", "name", "text", "warning"),
    [
        (
            fit,
            "a.csv",
            HEAD + "A,design.defect_densty/High,1,2,3,,positive",
            'Did you mean "design.defect_density/High"',
        ),
        (fit, "a.csv", HEAD + "A,q,.01,.1,1,,positive,log\nB,q,.02,.3,5", "under half of it"),
        (fit, "a.dtt", STUDY + "-999 -999", "ANDURYL takes them as missing"),
        (score, "a.csv", HEAD + "A,s,1,2,3,,,,2.5\nA,q,,,,5,real", "leave out the answers to q"),
    ],
)
def test_what_may_not_be_meant_draws_a_warning(write, command, name, text, warning):
    assert any(warning in item for item in command(write(name, text)).warnings)


def test_two_quantiles_have_no_median_to_be_moved(write):
    assert not any("median" in warning for warning in fit(write("a.dtt", STUDY + "10 20")).warnings)


@pytest.mark.parametrize(
    ("source", "message"),
    [
        ("observations: {function_points: 60, design.detection_current: 0.3}, reports: {design: 30}", "be ignored"),
        ("defect_potential: {High: 3.5}, origins: {bad_fixes: 0.1, test: 0.05}", "both count as test"),
    ],
)
def test_reference_data_that_an_update_cannot_use_are_refused(write, source, message):
    with pytest.raises(InputError, match=message):
        check(write("a.yaml", f"sources: [{{id: a, {source}}}]"))
