import json
import signal
import socket
import subprocess
import sys
import time
import tomllib
from contextlib import ExitStack, closing, contextmanager

import psutil
import pytest

from hil.campaign.campaign import Campaign, Sweep
from hil.campaign.generator import generate
from hil.campaign.journal import Journal
from hil.campaign.shrinking import shrink
from hil.campaign.trial import Outcome, outcome_of, trial
from hil.scenario.scenario import load_scenario

SCENARIO = """
train = {length_m = 100, max_speed_kmh = 100, brake_position = "passenger_p", brake_percentage = 150}
track = {length_m = 900, speed_limits_kmh = 100, signal = [{at_m = 400, overlap_m = 20}]}
start = {position_m = 100, speed_kmh = 50}
driver = {policy = "asleep"}
run = {cycle_s = 0.1, max_time_s = 30}
"""
LOOPBACK = "--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0"


@pytest.fixture
def scenario(tmp_path):
    (path := tmp_path / "short.toml").write_text(SCENARIO)
    return path


def report(evc, folder, *arguments, status=0):
    outcome = evc("campaign", "--out", folder, "--json", *arguments)
    assert outcome.status == status, outcome.err
    return json.loads(outcome.out) | {"cpu_s": None}


def journalled(folder):
    """Its whole lines of runs, by number and without their cost."""
    path = folder / "journal.jsonl"
    entries = map(json.loads, path.read_bytes().split(b"\n")[1:-1] if path.exists() else ())
    return sorted((entry["run"] | {"cpu_s": None} for entry in entries if "run" in entry), key=lambda r: r["number"])


def wait_for(condition):
    deadline = time.monotonic() + 60
    while not condition():
        assert time.monotonic() < deadline
        time.sleep(0.01)


@contextmanager
def started(module, *arguments, stderr=subprocess.DEVNULL):
    command = [sys.executable, "-m", module, *map(str, arguments)]
    with subprocess.Popen(command, stdout=subprocess.PIPE, stderr=stderr, text=True) as process:
        try:
            yield process
        finally:
            process.kill()


@contextmanager
def dask_scheduler(folder):
    card = folder / "scheduler.json"
    with started("distributed.cli.dask_scheduler", *LOOPBACK, "--port", 0, "--scheduler-file", card) as process:
        wait_for(lambda: card.exists() and card.read_text().endswith("}"))
        yield process, json.loads(card.read_text())["address"]


def dask_worker(address, folder):
    options = "--no-nanny", "--nthreads", 1, "--local-directory", folder
    return started("distributed.cli.dask_worker", address, *LOOPBACK, *options)


def shrunk_where(monkeypatch, document, fails, braked_at_once=lambda _: False):
    """Against a stand-in for the bench, which `fails` a document on a wiring or not."""

    def outcome(document, number, wiring="direct"):
        failed = "stays_before_svl" * bool(fails(document, wiring))
        return Outcome(number, failed=failed, braked_at_once=braked_at_once(document))

    monkeypatch.setattr("hil.campaign.shrinking.outcome_of", outcome)
    shrunk = shrink(Campaign(document), outcome(document, 0))
    return {key: value for key, value in tomllib.loads(shrunk.text).items() if key in document}, shrunk.direct_only


def has_ended(process):
    try:
        return process.status() == psutil.STATUS_ZOMBIE
    except psutil.NoSuchProcess:
        return True


def test_generated_scenarios_are_valid_and_follow_from_the_seed():
    documents = [generate(seed) for seed in range(60)]
    assert documents == [generate(seed) for seed in range(60)]
    scenarios = [load_scenario(document) for document in documents]
    assert {scenario.driver.policy for scenario in scenarios} == {"full_power", "erratic", "asleep"}
    assert {scenario.train.brakes_as for scenario in scenarios} == {"guaranteed"}


def test_a_generated_run_whose_time_is_up_at_speed_is_prolonged(monkeypatch):
    hasty = tomllib.loads(SCENARIO.replace("max_time_s = 30", "max_time_s = 2"))
    monkeypatch.setattr("hil.campaign.campaign.generate", lambda seed: hasty)
    assert outcome_of(hasty, 0).cut_short
    assert trial(Campaign(hasty), 0).cut_short
    assert not trial(Campaign(), 0).cut_short


def test_a_sweep_runs_every_combination_with_each_seed():
    sweeps = [Sweep.parse("driver.policy=asleep, erratic"), Sweep.parse("Track.Signal[1].overlap_m=0,50")]
    documents = map(Campaign(tomllib.loads(SCENARIO), sweeps, 7).document, range(8))
    found = {(d["driver"]["policy"], d["track"]["signal"][0]["overlap_m"], d["run"]["seed"]) for d in documents}
    assert found == {(policy, m, seed) for policy in ("asleep", "erratic") for m in (0, 50) for seed in (7, 8)}


def test_the_smallest_margin_is_that_of_evc_run(evc, tmp_path, scenario):
    runs = [evc("run", scenario, "--wiring", "direct", "--seed", seed, "--json") for seed in range(3)]
    margins = [json.loads(run.out)["svl_margin_m"] for run in runs]
    found = report(evc, tmp_path / "out", scenario, "--runs", 3, "--workers", 1)
    assert (found["smallest_margin_m"], found["closest"]["seed"]) == (min(margins), margins.index(min(margins)))
    assert found["runs_within_m"] == {str(m): sum(margin < m for margin in margins) for m in (1, 10, 50)}


def test_the_closest_run_is_kept_as_a_scenario(evc, tmp_path):
    closest = report(evc, tmp_path, "--runs", 2, "--workers", 1)["closest"]
    again = evc("run", tmp_path / f"closest-{closest['run']}.toml", "--wiring", "direct", "--json")
    assert json.loads(again.out)["svl_margin_m"] == closest["svl_margin_m"]


def test_shrinking_does_not_make_an_odometer_err_by_more_than_it_admits(monkeypatch):
    odometer = {"accuracy_percent": 5, "error_percent": -5}
    document = {"odometer": odometer, "start": {"speed_kmh": 50}}
    found = shrunk_where(monkeypatch, document, lambda d, _: d.get("odometer", {}).get("error_percent"))
    assert found == ({"odometer": odometer}, False)


def test_shrinking_does_not_trade_one_brake_at_the_start_for_another(monkeypatch):
    """The first is for a speed limit, and the second would be for a signal that has come too near."""
    document = {"limit": 30, "signal": 1849}
    found, _ = shrunk_where(
        monkeypatch, document, lambda d, _: "signal" in d, lambda d: "limit" in d or d.get("signal", 0) < 1849
    )
    assert found == {"signal": 1849}


def test_a_shrunk_failure_shows_over_virtual_wires_if_the_whole_one_does(monkeypatch):
    document = {"cause": 1, "more": 1, "idle": 1}
    slight = shrunk_where(monkeypatch, document, lambda d, wiring: "cause" in d and (wiring == "direct" or "more" in d))
    assert slight == ({"cause": 1, "more": 1}, False)
    assert shrunk_where(monkeypatch, document, lambda d, wiring: "cause" in d and wiring == "direct") == (
        {"cause": 1},
        True,
    )


@pytest.mark.long
def test_one_worker_and_two_give_the_same_results(evc, tmp_path):
    one, two = (report(evc, tmp_path / str(n), "--runs", 6, "--workers", n) for n in (1, 2))
    assert (one, one["runs"]) == (two, 6)
    assert journalled(tmp_path / "1") == journalled(tmp_path / "2")


def test_a_torn_last_line_is_run_again_and_the_others_are_not(evc, tmp_path, scenario):
    arguments = scenario, "--runs", 3, "--workers", 1
    whole, path = report(evc, tmp_path, *arguments), tmp_path / "journal.jsonl"
    path.write_bytes(torn := path.read_bytes()[:-20])
    assert "Runs: 2 of 3" in evc("campaign", "--out", tmp_path, *arguments).err.splitlines()[0]
    assert path.read_bytes().startswith(torn[: torn.rindex(b"\n")])
    assert (report(evc, tmp_path, *arguments), len(journalled(tmp_path))) == (whole, 3)


@pytest.mark.parametrize(
    ("damage", "seed", "message"),
    [
        (lambda text: text, 1, "is of another campaign"),
        (lambda text: text.replace('"format": 1', '"format": 2'), 0, "has format 2"),
        (lambda text: text.replace('"number": 0', '"number": []'), 0, "line 2 is damaged"),
        (lambda text: "my notes", 0, "is no journal"),
    ],
)
def test_a_journal_that_does_not_fit_is_refused_and_left_alone(evc, tmp_path, scenario, damage, seed, message):
    report(evc, tmp_path, scenario, "--runs", 1, "--workers", 1)
    path = tmp_path / "journal.jsonl"
    path.write_text(before := damage(path.read_text()))
    refused = evc("campaign", scenario, "--out", tmp_path, "--seed", seed)
    assert (refused.status, message in refused.err, path.read_text()) == (2, True, before)


def test_two_campaigns_cannot_share_a_folder(evc, tmp_path):
    with closing(Journal(tmp_path, "another")):
        assert "in use" in evc("campaign", "--out", tmp_path).err


@pytest.mark.parametrize(
    ("sweep", "message"),
    [
        ("train.brake_factor", "give a key and values"),
        ("train.brake_facter=1", "Did you mean brake_factor?"),
        ("train.brake_factor=1,3", "give at most 2"),
        ("track.signal[2].at_m=500", "no such place"),
        ("run.seed=1,2", "Use --seed"),
    ],
)
def test_a_bad_sweep_is_refused_before_any_run(evc, tmp_path, scenario, sweep, message):
    refused = evc("campaign", scenario, "--out", tmp_path / "out", "--sweep", sweep)
    assert (refused.status, message in refused.err, (tmp_path / "out").exists()) == (2, True, False)


def test_a_file_is_no_folder(evc, scenario):
    refused = evc("campaign", "--out", scenario)
    assert (refused.status, "is a file" in refused.err, scenario.read_text()) == (2, True, SCENARIO)


def test_a_crash_is_a_failure_of_its_run(evc, tmp_path, scenario, monkeypatch):
    monkeypatch.setattr("hil.campaign.trial.run", lambda *_, **__: 1 / 0)
    found = report(evc, tmp_path, scenario, "--runs", 2, "--workers", 1, "--shrink", 0, status=1)
    assert [failure["failed"] for failure in found["failures"]] == ["crash", "crash"]


@pytest.mark.long
def test_a_killed_campaign_takes_its_workers_along_and_resumes_with_nothing_lost(evc, tmp_path, scenario):
    arguments, folder = (scenario, "--runs", 40), tmp_path / "killed"
    with started("hil", "campaign", "--out", folder, "--workers", 2, *arguments) as process:
        wait_for(lambda: len(journalled(folder)) >= 5)
        workers = psutil.Process(process.pid).children()
    assert len(workers) >= 2
    wait_for(lambda: all(map(has_ended, workers)))
    kept = (folder / "journal.jsonl").read_bytes()
    assert len(journalled(folder)) < 40
    resumed = report(evc, folder, *arguments, "--workers", 1)
    assert (folder / "journal.jsonl").read_bytes().startswith(kept[: kept.rindex(b"\n")])
    assert resumed == report(evc, tmp_path / "whole", *arguments, "--workers", 1)
    assert journalled(folder) == journalled(tmp_path / "whole")


@pytest.mark.long
def test_with_weak_brakes_an_overrun_is_found_and_shrunk_and_evc_run_reproduces_it(evc, tmp_path):
    weak = "--sweep", "train.brake_factor=1,0.6", "--runs", 6, "--shrink", 1, "--workers", 1
    failures = report(evc, tmp_path, *weak, status=1)["failures"]
    assert {failure["values"]["train.brake_factor"] for failure in failures} == {0.6}
    file = tmp_path / failures[0]["file"]
    shrunk = tomllib.loads(file.read_text())
    assert len(json.dumps(shrunk)) < len(json.dumps(generate(failures[0]["seed"]))) / 2
    again = evc("run", file, "--json")
    assert (again.status, json.loads(again.out)["svl_margin_m"] < 0) == (1, True)
    file.write_text(file.read_text().replace("brake_factor = 0.6", "brake_factor = 1"))
    assert evc("run", file, "--wiring", "direct").status == 0


@pytest.mark.long
def test_a_dask_cluster_that_loses_a_worker_gives_the_results_of_local_processes(evc, tmp_path):
    folder, arguments = tmp_path / "dask", ("--runs", 24)
    with ExitStack() as stack:
        scheduler, address = stack.enter_context(dask_scheduler(tmp_path))
        workers = [stack.enter_context(dask_worker(address, tmp_path)) for _ in range(2)]

        from distributed import Client

        client = stack.enter_context(Client(address, set_as_default=False))
        client.wait_for_workers(2, timeout=60)
        sockets = [s for process in (scheduler, *workers) for s in psutil.Process(process.pid).net_connections()]
        assert {each.laddr.ip for each in sockets} == {"127.0.0.1"}

        process = stack.enter_context(
            started("hil", "campaign", "--out", folder, "--json", "--scheduler", address, *arguments)
        )
        wait_for(lambda: len(journalled(folder)) >= 3)
        assert all(client.processing().values())
        workers[0].kill()
        assert len(journalled(folder)) < 24
        remote = json.loads(process.communicate(timeout=60)[0]) | {"cpu_s": None}
        assert len(client.nthreads()) == 1
    assert remote == report(evc, tmp_path / "local", *arguments, "--workers", 2)
    assert journalled(folder) == journalled(tmp_path / "local")


@pytest.mark.long
def test_ctrl_c_does_not_wait_for_the_work_in_hand(tmp_path, scenario):
    scenario.write_text(SCENARIO.replace("asleep", "mttc") + "timetable = {departure_s = 900000}")
    endless = "start.speed_kmh=0", "run.max_time_s=1e6"
    arguments = scenario, "--out", tmp_path, "--workers", 2, *(f"--sweep={sweep}" for sweep in endless)
    with started("hil", "campaign", *arguments, stderr=subprocess.PIPE) as process:
        wait_for(lambda: any(child.cpu_times().user > 2 for child in psutil.Process(process.pid).children()))
        process.send_signal(signal.SIGINT)
        told = process.communicate(timeout=20)[1]
    assert (process.returncode, told) == (130, "Runs: 0 of 10\n\nInterrupted. Give the same command again to resume.\n")


@pytest.mark.long
def test_a_scheduler_that_does_not_answer_is_named_and_no_folder_is_made(evc, tmp_path, monkeypatch):
    monkeypatch.setattr("hil.campaign.workers._CONNECTING_S", 0.2)
    with socket.socket() as closed:
        closed.bind(("127.0.0.1", 0))
        refused = evc("campaign", "--out", tmp_path / "out", "--scheduler", f"127.0.0.1:{closed.getsockname()[1]}")
    assert (refused.status, "No Dask scheduler answers" in refused.err, (tmp_path / "out").exists()) == (3, True, False)


@pytest.mark.long
def test_a_campaign_waits_for_a_worker_and_tells_of_a_lost_scheduler_in_a_line(tmp_path):
    with ExitStack() as stack:
        scheduler, address = stack.enter_context(dask_scheduler(tmp_path))
        arguments = "--out", tmp_path, "--scheduler", address
        process = stack.enter_context(started("hil", "campaign", *arguments, stderr=subprocess.PIPE))
        assert "has no workers yet" in process.stderr.readline()
        stack.enter_context(dask_worker(address, tmp_path))
        wait_for(lambda: journalled(tmp_path))
        scheduler.kill()
        assert process.wait(timeout=60) == 3
        told = [line for line in process.stderr if not line.startswith("Runs: ")]
    assert told == [f"The scheduler is lost at {address}. Give the same command again to resume.\n"]


@pytest.mark.long
def test_a_worker_of_another_release_is_refused(evc, tmp_path, monkeypatch):
    from distributed import Client

    with dask_scheduler(tmp_path) as (_, address), dask_worker(address, tmp_path):
        with Client(address, set_as_default=False) as client:
            client.wait_for_workers(1, timeout=60)
        monkeypatch.setattr("hil.campaign.workers._RELEASE", "0.0.0")
        refused = evc("campaign", "--out", tmp_path, "--scheduler", address)
    assert (refused.status, "Install release 0.0.0 there" in refused.err) == (3, True)
