"""Rows of totals among answers. Panels give round numbers, so an honest answer is often the sum of its neighbours."""

from collections import Counter
from collections.abc import Collection, Sequence
from dataclasses import replace
from functools import cache

from bbn_sr.core.errors import Problems
from bbn_sr.core.values import fold
from bbn_sr.elicitation.answers.columns import expert_column, percentile_columns
from bbn_sr.files.reading.rows import InputTable
from bbn_sr.files.reading.totals import HINT, TOTAL, Total


def check_totals(tables: Sequence[InputTable], problems: Problems) -> None:
    """Refuse the totals in a panel's tables, as they were written. No row of an expert with other answers is one."""
    names = [_experts(table) for table in tables]
    tables_of = Counter(name for experts in names for name in set(experts))
    in_several = {name for name, count in tables_of.items() if count > 1 and not HINT.search(name.replace("_", " "))}
    for table, experts in zip(tables, names, strict=True):
        _check(replace(table, faults=problems), experts, in_several)


def _experts(table: InputTable) -> list[str]:
    column = expert_column(table)
    folded = cache(fold)
    return [folded(str(row.cells.get(column) or "")) for row in table.rows]


def _check(table: InputTable, experts: Sequence[str], in_several: Collection[str]) -> None:
    is_wide, are_named = "question" not in table.columns, any(experts)
    columns = table.ledger.table(table.place).expected if is_wide else percentile_columns(table)

    def weigh(totals: Sequence[Total]) -> list[Total]:
        if not totals:
            return []
        matched = {total.index for total in totals if total.parts}
        on_panel = {*in_several} | {
            expert
            for index, (expert, row) in enumerate(zip(experts, table.rows, strict=True))
            if index not in matched and any(row.addend(name) is not None for name in (*columns, "estimate"))
        }
        kept = []
        for total in totals:
            expert = experts[total.index]
            words = expert.replace("_", " ")
            # "Soma" and "Suma" are words for a total, and surnames too.
            is_named_so = TOTAL.search(words) and (expert not in on_panel or "total" in expert)
            if is_named_so or not total.parts or table.rows[total.index].is_total("note") or (are_named and not expert):
                kept.append(total)
            elif expert and expert not in on_panel:  # in a wide table nobody has a second row
                kept.append(replace(total, sure=False) if is_wide and not HINT.search(words) else total)
        return kept

    table.check_totals(*columns, weigh=weigh)
    if not is_wide and any(row.is_total("expert") for row in table.rows):  # unlabelled, a sum of estimates is chance
        table.check_totals("estimate", weigh=weigh)
