"""The commands by job, each with an example, as `--help` lists them."""

from typing import Any

from typer.core import TyperGroup

# By job, each command with a few words on it and the arguments of an example.
JOBS = {
    "Assess a project": {
        "template": ("Write a blank form", "evidence plant.xlsx"),
        "serve": ("Open the workbench in a browser", ""),
        "assess": ("Residual defects, the PFD and a test plan", "idips-rps --goal 1e-4"),
        "stress": ("What the result rests on", "idips-rps --goal 1e-4"),
        "advise": ("What to improve, and what to rate next", "idips-rps"),
        "calibrate": ("Test the model on finished projects", "synthetic-portfolio"),
    },
    "Hand it over": {
        "export": ("A basic event for the PRA", "idips-rps -o event.xml"),
        "system": ("From programs to a protection function", "trip-system"),
        "diff": ("What changed between two revisions", "typical idips-rps"),
        "case": ("One dossier for a reviewer", "idips-rps --goal 1e-4 -o dossier.zip"),
        "reproduce": ("Compute a dossier again", "dossier.zip"),
    },
    "Run an elicitation round": {
        "fit": ("Tables from the experts' answers", "synthetic-round -o fitted.yaml"),
        "update": ("Update the tables with data", "illustrative-reference --tables fitted.yaml"),
        "fault-size": ("A fault size from operating experience", "synthetic-experience"),
    },
    "Study the experts": {
        "score": ("Score them on calibration questions", "answers.csv"),
        "sensitivity": ("How far a result rests on each", "synthetic-round idips-rps"),
    },
    "Weigh other evidence": {
        "demands": ("What tests alone can show", "--goal 1e-4"),
        "growth": ("Reliability growth in testing", "park-2013"),
        "orcas": ("Failure modes from classified defects", "orcas-case-study"),
        "vvqm": ("A failure rate from V&V checklists", "vvqm-example"),
    },
    "Work with networks and files": {
        "query": ("Posteriors of any network", "sdlc --observe function_points=50"),
        "convert": ("A network in another format", "sdlc model.bug --evidence idips-rps"),
        "check": ("List all that is wrong with a file", "idips-rps"),
        "models": ("The shipped models and examples", ""),
        "verify": ("Recompute the papers' figures", ""),
    },
}
EXAMPLES = {name: f"bbn-sr {name} {words}".strip() for job in JOBS.values() for name, (_, words) in job.items()}


class ByJob(TyperGroup):
    """The list of commands, in groups."""

    def format_commands(self, ctx: Any, formatter: Any) -> None:
        for job, commands in JOBS.items():
            with formatter.section(job):
                for name, (what, _) in commands.items():
                    formatter.write(f"  {name:<12} {what:<42} {EXAMPLES[name]}\n")
