from contextlib import suppress

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from bbn_sr.core.errors import InputError
from bbn_sr.engine.model.expressions import Expression, parse_expression
from tests.support import sweep


def parse(text):
    return parse_expression(text, lambda name: Expression("node", value=name))


@pytest.mark.parametrize(
    ("text", "value"),
    [("a.b * (1 - c) / 4", -1.5), ("-c ** 2", -9), ("round(2.5) + floor(-0.5)", 2), ("max(a.b, c + 1, 1e-4)", 4)],
)
def test_arithmetic_follows_the_usual_rules(text, value):
    assert parse(text).evaluate({"a.b": 3.0, "c": 3.0}) == value
    assert parse(str(parse(text))) == parse(text)


@pytest.mark.parametrize(
    "text", ["__import__('os')", "a.b()", "[a]", "a if b else c", "a ^ 2", "a # b", "exp(a, b)", "1e999", "(" * 300, ""]
)
def test_anything_but_arithmetic_is_refused(text):
    with pytest.raises(InputError):
        parse(text)


@pytest.mark.parametrize(
    ("text", "expected"),
    [("2 * x * y", True), ("x / y + x", True), ("x * x", False), ("y / x", False), ("x + 1", False), ("exp(x)", False)],
)
def test_proportionality_is_recognised(text, expected):
    assert parse(text).is_proportional_to("x") == expected


@settings(max_examples=sweep(400))
@given(st.text() | st.lists(st.sampled_from([*"a1.(),+-*/ e", "**", "min", "exp", "9" * 400])).map("".join))
def test_only_an_input_error_comes_out_of_the_parser(text):
    with suppress(InputError):
        expression = parse(text)
        assert isinstance(float(expression.evaluate(dict.fromkeys(expression.names, 2.0))), float)
