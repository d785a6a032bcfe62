"""An invented log, whose rows can be counted by eye, and evidence that uses every kind of record."""

LOG = """\
ID,Summary,Phase Found,Phase Injected,Resolution
1,Units are not stated,SRS Review,SRS Review,Fixed
2,"Trip, then reset",HLD,SRS Review,Fixed
3,The same as 2,HLD,SRS Review,Duplicate
4,Wrong constant,Code Review,Code Review,Fixed
5,Overflow,unit test,Code Review,Fixed
6,Late message,FAT,HLD,Deferred
7,Wrong label,FAT,Vendor,Fixed
8,As specified,Helpdesk,,Rejected
9,Stuck display,Field,Code Review,Deferred
"""
PHASES = {
    "requirements": ["SRS Review"],
    "design": ["HLD"],
    "implementation": ["Code Review", "Unit Test"],
    "test": ["FAT"],
    "service": ["Field"],
}
COUNTED = {"requirements": 1, "design": 1, "implementation": 2, "test": 2, "service": 1}
HAZARD, CHECKOUT = "design.vv.hazard_analysis", "installation.vv.installation_checkout"
ASSESSORS = {
    "V&V team": {HAZARD: "High", CHECKOUT: {"High": 0.7, "Medium": 0.3}},
    "J. Audit": {HAZARD: "Low", CHECKOUT: "Low", "test.vv.quality": "Low"},
}


def anomalies(file, **changes):
    filters = {"leave_out": {"Resolution": ["Duplicate", "Rejected"]}, "unfixed": {"Resolution": ["Deferred"]}}
    columns = {"found_in": "Phase Found", "introduced_in": "Phase Injected"}
    return {"file": str(file), **columns, "phases": PHASES, **filters} | changes


def with_log(file, **changes):
    return {"observations": {"function_points": 5}, "anomalies": anomalies(file, **changes)}


def with_everything(file):
    return {
        "project": "Trip logic",
        "goal": 1e-4,
        "size": {"count": 400, "unit": "C++"},
        "anomalies": anomalies(file),
        "assessors": ASSESSORS,
        "observations": {"design.vv.risk_analysis": "Medium"},
        "service": {"demands": 80, "failures": 0},
    }
