"""The API's messages in the words of a page, which has fields where the command line has flags."""

import re
from collections.abc import Iterable

from bbn_sr.project.assumptions import ASSUMPTIONS
from bbn_sr.project.evidence.parts import SOFTWARE_ITEMS, TEST_ITEMS
from bbn_sr.project.evidence.records_form import RECORD_ITEMS
from bbn_sr.project.evidence.settings import ITEMS

# For each assumption, its plain name, the published value in words, and the values on offer.
# Evidence from a file may have any other.
CHOICES: dict[str, tuple[str, str, list[str]]] = {
    "fault_sizes": ("Fault sizes", "the defects share one", ["independent"]),
    "test_coverage": ("What tests can reveal", "every defect", ["0.99", "0.95", "0.9", "0.8", "0.5"]),
    "records": ("Records of defects", "all that were found", ["0.95", "0.9", "0.8", "0.5"]),
    "repairs": ("Bad repairs", "none", ["0.02", "0.07", "0.15", "0.25"]),
    "fault_size_factor": ("Error in the fault size", "none", ["2", "3", "10"]),
    "size_factor": ("Error in the size", "none", ["1.5", "2", "3"]),
    "ratings_lower": ("Lenient ratings", "none", ["1", "2"]),
    "unrated": ("Blank ratings", "unknown", ["Low", "Medium"]),
    "links": ("Links between the phases", "none", ["0.5", "0.85", "1"]),
}
_PHRASES = {
    "Look at the chart, with --show.": "Choose the question to see its chart.",
    "name this file with --weights": "use the command line",
    "A smaller --top": "A shorter form",
    "Set it with --border.": "Set it in the form.",
    "set --mission-time": "give the mission time",
    "Give --reference": "On the command line, give reference data",
    "--goal ": "",
}


def title_of_item(item: str) -> str:
    """The title of a field that is no node's."""
    if item.startswith("assume."):
        return CHOICES[item.removeprefix("assume.")][0]
    titled = ITEMS | RECORD_ITEMS | SOFTWARE_ITEMS | TEST_ITEMS
    return titled[item][0] if item in titled else item.replace("_", " ").capitalize()


def in_page_words(text: str) -> str:
    for phrase, words in _PHRASES.items():
        text = text.replace(phrase, words)
    text = re.sub(r"List each under anomalies\.phases.*", "Choose a phase for each, or leave it out.", text)
    names = "|".join(ASSUMPTIONS)
    return re.sub(
        rf"--assume ({names})(?:=\w+(?:\.\d+)?)?", lambda found: f'the assumption "{CHOICES[found[1]][0]}"', text
    )


def all_in_page_words(texts: Iterable[str]) -> list[str]:
    return [in_page_words(text) for text in texts]
