"""The tables file that `fit` writes."""

from typing import Any

from bbn_sr.elicitation.fit.panel_fit import FittedTables
from bbn_sr.networks.tables_file import TablesFile, dump_tables_file


def dump_fitted_tables(result: FittedTables) -> str:
    """Fits of questions that no model could take are kept under `about`, where no assessment reads them."""
    panel, record = result.panel_used, result.provenance
    entries = result.tables.entries
    about: dict[str, Any] = {
        "model": result.model,
        "family": result.family,
        "expert_shape": result.expert_shape,
        "weights": result.weights,
        "experts": {name: standing.weight for name, standing in result.experts.items()},
        "excluded": result.excluded,
        "reason": result.exclusion and result.exclusion.reason,
        "withdrawn": result.exclusion and dict(result.exclusion.withdrawn),
        "command": record and record.command,
        "versions": record and record.versions,
        "inputs": record and record.inputs,
        "other_questions": {q: fit.distribution for q, fit in result.questions.items() if q not in entries},
    }
    about = {key: value for key, value in about.items() if value}
    return dump_tables_file(
        TablesFile(entries, "Tables fitted to answers", "", panel.notice, about, result.tables.withheld)
    )
