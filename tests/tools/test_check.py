import pytest


@pytest.mark.parametrize(
    ("name", "kind"),
    [
        ("sdlc", "network"),
        ("sdlc-published", "network"),
        ("vvqm", "network"),
        ("sdlc-tables", "tables"),
        ("vvqm-tables", "tables"),
        ("idips-rps", "evidence"),
        ("vvqm-example", "evidence"),
        ("synthetic-round", "answers"),
        ("illustrative-reference", "reference data"),
        ("synthetic-experience", "experience"),
        ("park-2013", "failure data"),
        ("orcas-case-study", "ORCAS"),
    ],
)
def test_each_shipped_file_is_valid_and_known_for_what_it_is(cli, name, kind):
    assert cli("check", name, "--json").json["kind"] == kind


@pytest.mark.parametrize(
    ("name", "content", "message"),
    [
        ("a.yaml", "colour: red", "no kind of file that bbn-sr reads"),
        ("a.csv", "x,y\n1,2", "no kind of file that bbn-sr reads"),
        ("a.yaml", "observations: {function_points: 5, complexity: High}", "impossible"),
        ("a.yaml", "entries: {design.defect_density/Hihg: 1}", 'Did you mean "design.defect_density/High"'),
        ("a.yaml", "nodes: {a: {states: [x, y], given: [b]}}", '"b"'),
        ("a.csv", "system,demands,failures\nA,1,2", "row 2"),
        ("a.csv", "class,count\nalgoritm,2", "row 2"),
    ],
)
def test_a_faulty_file_gets_status_2_and_its_fault(cli, write, name, content, message):
    run = cli("check", write(name, content))
    assert run.status == 2
    assert message in run.err
