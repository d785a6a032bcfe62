"""One module for each command: read the files, call the mathematics, return a result."""

from bbn_sr.results import Result, show_results_with


class _Brief:
    """Results in brief. The views are imported when the first result is shown."""

    def text(self, result: Result) -> str:
        from bbn_sr.report import notebook, views

        cautions = getattr(result, "cautions", ())
        return notebook.brief_text(type(result).__name__, views.describe(result), result.warnings, cautions)

    def html(self, result: Result) -> str:
        from bbn_sr.report import notebook, views

        return notebook.brief_html(views.describe(result), result.warnings)


show_results_with(_Brief())
