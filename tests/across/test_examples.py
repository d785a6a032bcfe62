"""The examples in the docstrings of the public functions, and how the results that they make show in a notebook."""

import doctest
import inspect
from xml.etree import ElementTree

import pytest

import bbn_sr
from bbn_sr.report.describe import describe

FUNCTIONS = [name for name in bbn_sr.__all__ if inspect.isfunction(getattr(bbn_sr, name))]


@pytest.mark.parametrize("name", FUNCTIONS)
def test_a_public_function_has_an_example_that_runs_and_a_result_that_shows_in_brief(name, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    function, results, failures = getattr(bbn_sr, name), [], []

    def recorded(*arguments, **options):
        results.append(function(*arguments, **options))
        return results[-1]

    example = doctest.DocTestParser().get_doctest(function.__doc__, {name: recorded}, name, None, None)
    doctest.DocTestRunner(verbose=False).run(example, out=failures.append)
    assert not failures, "".join(failures)
    assert results, "no example calls the function"
    if isinstance(result := results[-1], bbn_sr.Result):
        assert repr(result).startswith(f"<{type(result).__name__}> ")
        assert len(repr(result).splitlines()) <= 10
        shown = "".join(ElementTree.fromstring(result._repr_html_()).itertext())
        assert all(text in shown for text in (*describe(result).conclusion, *result.warnings[:10]))
