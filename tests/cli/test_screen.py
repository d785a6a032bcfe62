"""A result fits one screen and ends with the next step, and the help says what to do."""

import shlex

import pytest

from bbn_sr.cli.commands import Job, find_commands


@pytest.mark.parametrize(
    "command", ["assess idips-rps --goal 1e-4 --engine numpy", "advise typical", "growth park-2013", "models"]
)
def test_a_result_fits_one_screen_and_details_give_the_rest(cli, command):
    brief, whole = (cli(*command.split(), *more).out.splitlines() for more in ([], ["--details"]))
    assert sum(1 + len(line) // 121 for line in brief) <= 40
    assert brief[-1].startswith("Next, ")
    assert any(line.startswith("Not shown") for line in brief) == (len(whole) > len(brief))
    assert not any(line.startswith("Not shown") for line in whole)


@pytest.mark.slow
def test_each_next_step_runs_as_it_is_printed_up_to_the_reviewers_check(cli, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "my plant.yaml").write_text("observations: {function_points: 6}")
    words, seen = ["assess", "my plant.yaml", "--assume", "size_factor=2", "--engine", "numpy"], []
    while words:
        run = cli(*words)
        assert run.status == 0, run.err
        seen.append(words[0])
        assert "size_factor=2" in run.out or words[0] == "reproduce"
        words = shlex.split(run.out.splitlines()[-1].partition(": bbn-sr ")[2])
    assert seen == ["assess", "assess", "stress", "case", "reproduce"]


def test_the_help_groups_every_command_by_job_with_an_example(cli):
    text = cli("--help").out
    assert all(f"{job.value}:" in text for job in Job)
    assert all(
        f"bbn-sr {name}" in text and f"Example: bbn-sr {name}" in cli(name, "--help").out for name in find_commands()
    )
