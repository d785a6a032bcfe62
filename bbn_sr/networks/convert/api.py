"""`convert`."""

import os
from collections.abc import Iterable, Mapping
from contextlib import suppress
from dataclasses import replace
from pathlib import PurePath

from bbn_sr.core.errors import InputError
from bbn_sr.core.limits import DEFAULT_DRAWS
from bbn_sr.engine.discrete.ordering import TooDense
from bbn_sr.engine.inference import infer
from bbn_sr.engine.model.excluded import self_contained
from bbn_sr.engine.partition import root_distributions
from bbn_sr.engine.posterior import Settings
from bbn_sr.files.provenance import provenance, replaced_in_words, tables_replaced
from bbn_sr.files.reading.files import FileLike
from bbn_sr.files.writing.output_kinds import NETWORK_MARK
from bbn_sr.files.writing.targets import output_path, write_output
from bbn_sr.networks.convert.writer import TARGETS, Conversion, convert_network
from bbn_sr.networks.loading import several
from bbn_sr.project.cautions import choices_beside
from bbn_sr.project.evidence.observations import Observe, ObservedProject, load_case
from bbn_sr.project.evidence.reader import EvidenceLike
from bbn_sr.project.exclusion import WholePanel, entries_of, exclusion_of, figures_of, with_whole_panel
from bbn_sr.project.outcome import infer_project
from bbn_sr.project.project import Project
from bbn_sr.project.records.remarks import ASSESSORS, KNOWN, left_out_in_words, refuse_records
from bbn_sr.project.remarks import project_warnings, table_sources
from bbn_sr.project.table_order import order_warnings


def convert(
    network: FileLike,
    output: str | os.PathLike[str],
    *,
    evidence: EvidenceLike | None = None,
    observe: Observe = None,
    tables: FileLike | Iterable[FileLike] | None = None,
) -> Conversion:
    """Write a network in the format that the extension of `output` names.

    `network` is a YAML, BIF, Hugin NET, GeNIe XDSL or XMLBIF file, or a shipped model. `output` ends in .yaml, .bif,
    .net, .xdsl, .xmlbif, .bug (for JAGS and WinBUGS) or .dot (for Graphviz). `evidence` and `observe`, as in `query`,
    go into a BUGS model, and shade the observed nodes of a DOT graph. The result's `renamed` lists each name that the
    format cannot hold, and `left_out` each such node.

    >>> convert("sdlc", "sdlc.dot").output
    'sdlc.dot'
    """
    tables = several(tables)
    kind = TARGETS.get(PurePath(output).suffix.lower()) if isinstance(output, str | os.PathLike) else None
    case = load_case(network, tables, evidence, observe, complete=kind != "DOT")
    inputs = [file.path for file in case.files if file.path]
    target = output_path(output, list(TARGETS), inputs)
    if kind == "BUGS":
        refuse_records(case.project, "a BUGS model", ASSESSORS, *KNOWN)
        _check_possible(case.project)
    elif kind != "DOT" and (evidence is not None or case.words):
        raise InputError(f"{kind} holds no evidence. Leave it out, or write BUGS (.bug).", os.fspath(output))
    exclusion = exclusion_of([case.project.network], lambda: _whole_panel(case.project))
    lasting = order_warnings(case.project.network)
    if exclusion and kind != "YAML":  # whose entries keep the record, so that each result gives its own figures
        lasting.append(exclusion.sentence)
    choices = choices_beside(case.project, Settings()) if kind == "BUGS" else []
    lasting += choices
    result = convert_network(_with_sources(case, lasting), target)
    options = {"evidence": "EVIDENCE" if isinstance(evidence, Mapping) else evidence, "observe": case.words}
    record = provenance(["convert", network, output], options | {"tables": tables}, case.files)
    write_output(target, NETWORK_MARK * (kind == "YAML") + result.file_text, inputs)
    found = [text.removesuffix(" ".join(lasting)).strip() for text in result.warnings]  # or they would be said twice
    warnings = project_warnings(case.project, [*case.warnings, *found, *(choices or [left_out_in_words(case.project)])])
    return replace(result, warnings=warnings, provenance=record, exclusion=exclusion)


def _whole_panel(project: Project) -> WholePanel:
    """The entries that differ, and the project's outcome if the evidence is enough for one."""
    entries = entries_of(project.network)
    try:
        return replace(figures_of(with_whole_panel(project), Settings()), questions=entries.questions)
    except InputError:
        return entries


def _with_sources(case: ObservedProject, lasting: list[str]) -> Project:
    """The project with a network that says where its numbers came from, since no tables file goes with the output."""
    project, network = case.project, self_contained(case.project.network)
    description = " ".join([network.description, *table_sources(network)]).strip()
    notice = " ".join([network.notice, replaced_in_words(tables_replaced(case.files)), *lasting]).strip()
    of_project = " ".join(text for text in project_warnings(project) if text not in (*network.notices, *lasting))
    return replace(project, network=replace(network, description=description, notice=notice), notice=of_project)


def _check_possible(project: Project) -> None:
    """A sampler given impossible evidence would run on, and look as if it had not converged yet."""
    try:
        root_distributions(project.network, project.evidence, project.network.nodes)
    except InputError as error:
        hint = " Give it with --evidence or --observe."
        raise InputError(replace(problem, message=problem.message + hint) for problem in error.problems) from None
    settings = Settings(DEFAULT_DRAWS, engine="numpy")
    with suppress(TooDense):  # which is no obstacle to a sampler
        if project.tests:
            infer_project(project, settings, wanted=[])
        elif project.evidence.values:
            infer(project.network, project.evidence, settings, wanted=[])
