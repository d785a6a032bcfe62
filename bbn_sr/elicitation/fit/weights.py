"""How much each expert counts in the pool."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass

from bbn_sr.core.errors import InputError, listing, quote
from bbn_sr.elicitation.answers.panel import Panel
from bbn_sr.elicitation.score.scoring import score_panel
from bbn_sr.engine.model.excluded import silenced

RULES = ("equal", "cooke", "optimised")


@dataclass(frozen=True)
class Weighting:
    """How the experts are weighted.

    `rule` is one of RULES, or "given".
    """

    rule: str = "equal"
    given: Mapping[str, float] | None = None

    def silenced(self, experts: Iterable[str]) -> list[str]:
        """Those of these experts whom weights of the user's own as good as leave out."""
        given = self.given or {}
        return silenced({expert: given[expert] for expert in experts if expert in given})

    def of(self, panel: Panel) -> tuple[dict[str, float], tuple[str, ...]]:
        """The weights of the experts of whom an answer stands, which sum to 1, and any warnings.

        Cooke's are worked out for this panel: an expert who is left out changes the others' scores.
        """
        raw: Mapping[str, float] = dict.fromkeys(panel.answering, 1.0)
        warnings: tuple[str, ...] = ()
        if self.given is not None:
            raw = self.given
            if missing := [quote(expert) for expert in panel.answering if expert not in raw]:
                message = f"There is no weight for {listing(missing, 'and')}. Give every expert one; it may be 0."
                raise InputError(message, "weights", "weights")
        elif self.rule != "equal":
            scores = score_panel(panel)
            global_weights = {expert: score.weight for expert, score in scores.experts.items()}
            raw, warnings = global_weights if self.rule == "cooke" else scores.optimised_weights, scores.warnings
        if not (total := sum(raw.get(expert, 0.0) for expert in panel.answering)) > 0:
            raise InputError("Every expert's weight is 0. At least one must be above 0.", "weights", "weights")
        return {expert: raw.get(expert, 0.0) / total for expert in panel.answering}, warnings
