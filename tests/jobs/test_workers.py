import json
import multiprocessing
import os
import signal
import socket
import subprocess
import sys
from contextlib import ExitStack

import numpy as np
import psutil
import pytest
import threadpoolctl

from streamsep.errors import OUT_OF_MEMORY
from streamsep.jobs import cluster
from streamsep.jobs.job import Request
from streamsep.jobs.planning import plan_jobs
from streamsep.jobs.task import Failure
from streamsep.jobs.text_job import TextJob
from streamsep.jobs.workers import attempt, run_in_processes
from tests.files.media_files import PROGRAM, files_in, load, small_song, wait_until
from tests.jobs.toy_tasks import ask_for_all_memory


def make_songs(folder, count, seconds=0.3):
    return [small_song(folder / f"{index}.wav", index, seconds) for index in range(count)]


def assert_all_finished(songs, stems):
    assert files_in(stems) == [f"{s.stem}/{stem}.wav" for s in songs for stem in ("accompaniment", "vocals")]
    for song in songs:
        total = load(stems / song.stem / "vocals.wav") + load(stems / song.stem / "accompaniment.wav")
        np.testing.assert_allclose(total, load(song), atol=1e-6)


def test_two_processes_write_the_same_bytes_as_one(separate, tmp_path):
    songs = make_songs(tmp_path / "music", 3)
    (tmp_path / "music/empty.mp3").touch()
    assert "3 separated, 0 skipped as finished, 1 failed" in separate("music", "-j", 2, status=1).stderr
    separate(*songs, "-o", "serial")
    assert_all_finished(songs, tmp_path / "stems")
    for name in files_in(tmp_path / "stems"):
        assert (tmp_path / "stems" / name).read_bytes() == (tmp_path / "serial" / name).read_bytes()


@pytest.mark.usefixtures("separate")
def test_a_job_runs_on_one_blas_thread(tmp_path):
    (job,), _ = plan_jobs(make_songs(tmp_path, 1), tmp_path, Request())
    threads = set()
    with threadpoolctl.threadpool_limits(2):
        attempt(
            job, lambda _: threads.update(pool["num_threads"] for pool in threadpoolctl.threadpool_info())
        )
    assert threads == {1}


def test_a_worker_that_dies_fails_only_its_own_job(tmp_path):
    songs = [small_song(tmp_path / "long.wav", seconds=60), small_song(tmp_path / "short.wav")]
    jobs, _ = plan_jobs(songs, tmp_path / "stems", Request())
    others = set(multiprocessing.active_children())

    def kill_during_the_long_song(index, fraction):
        if index == 0:
            for worker in set(multiprocessing.active_children()) - others:
                worker.kill()

    outcomes = dict(run_in_processes(jobs, kill_during_the_long_song, 1))
    assert outcomes[0] == Failure(f"{songs[0]}: its worker died, perhaps for lack of memory")
    assert outcomes[1].vocals.exists()


def test_a_kill_leaves_no_stem_and_the_rerun_tidies_up(separate, tmp_path):
    songs = make_songs(tmp_path / "music", 1, seconds=20)
    with subprocess.Popen([*PROGRAM, "separate", "music"]) as process:
        wait_until(lambda: any(path.stat().st_size for path in tmp_path.glob("stems/0/.partial-*")))
        process.kill()
    assert all(name.startswith("0/.partial-") for name in files_in(tmp_path / "stems"))
    separate("music")
    assert_all_finished(songs, tmp_path / "stems")


def test_ctrl_c_stops_the_workers_and_leaves_nothing(tmp_path):
    make_songs(tmp_path / "music", 2, seconds=200)
    command = [*PROGRAM, "separate", "music", "-j", "2"]
    with subprocess.Popen(command, cwd=tmp_path, stderr=subprocess.PIPE, start_new_session=True) as process:
        wait_until(lambda: any(path.stat().st_size for path in tmp_path.glob("stems/*/.partial-*")))
        os.killpg(process.pid, signal.SIGINT)
        assert process.stderr.read() == b""  # ends only when every worker has gone
    assert process.returncode == 130
    assert files_in(tmp_path / "stems") == []


@pytest.fixture
def dask_cluster(tmp_path):
    """The address of a scheduler on loopback, and its two worker processes."""
    folder = tmp_path / "cluster"  # not the folder that the command runs in
    folder.mkdir()
    # Dask serves health checks over HTTP even without a dashboard, so that address is set too.
    on_loopback = ["--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0"]
    with ExitStack() as stack:

        def start(program, *arguments):
            command = [sys.executable, "-m", f"distributed.cli.{program}", *arguments, *on_loopback]
            process = stack.enter_context(subprocess.Popen(command, cwd=folder, stderr=subprocess.DEVNULL))
            stack.callback(process.kill)
            return process

        scheduler = start("dask_scheduler", "--port", "0", "--scheduler-file", "address.json")
        announcement = folder / "address.json"
        wait_until(lambda: announcement.exists() and announcement.read_text().endswith("\n}"))
        address = json.loads(announcement.read_text())["address"]
        options = ["--nthreads", "1", "--no-nanny", "--local-directory", "."]
        workers = [start("dask_worker", address, *options) for _ in range(2)]
        for process in (scheduler, *workers):
            sockets = psutil.Process(process.pid).net_connections
            wait_until(lambda sockets=sockets: any(each.raddr for each in sockets()))
            assert {each.laddr.ip for each in sockets()} == {"127.0.0.1"}
        yield address, workers


def test_a_cluster_finishes_although_a_worker_is_killed_mid_file(tmp_path, dask_cluster):
    address, (victim, survivor) = dask_cluster
    songs = make_songs(tmp_path / "music", 4, seconds=10)
    (tmp_path / "music/empty.mp3").touch()
    command = [*PROGRAM, "separate", "music", "--scheduler", address]
    with subprocess.Popen(command, cwd=tmp_path, stderr=subprocess.PIPE, text=True) as client:
        try:
            wait_until(
                lambda: any(".partial-" in file.path for file in psutil.Process(victim.pid).open_files())
            )
            victim.kill()
            lines = client.communicate(timeout=180)[1].splitlines()
        finally:
            client.kill()
    assert (client.returncode, survivor.poll()) == (1, None)
    assert lines[-2:] == [
        "4 separated, 0 skipped as finished, 1 failed",
        f"Error: {tmp_path}/music/empty.mp3: is empty",
    ]
    assert_all_finished(songs, tmp_path / "stems")


def test_a_scheduler_that_does_not_answer_gets_one_line(separate, tmp_path, monkeypatch):
    monkeypatch.setattr(cluster, "_CONNECT_TIMEOUT_S", 0.2)
    with socket.socket() as unanswered:
        unanswered.bind(("127.0.0.1", 0))
        address = f"tcp://127.0.0.1:{unanswered.getsockname()[1]}"
        result = separate(*make_songs(tmp_path, 1), "--scheduler", address, status=1)
    assert result.stderr == f"Error: {address}: no Dask scheduler answers there\n"


def test_without_dask_the_message_says_what_to_install(separate, tmp_path, monkeypatch):
    monkeypatch.setitem(sys.modules, "distributed", None)
    assert (
        "pip install distributed"
        in separate(*make_songs(tmp_path, 1), "--scheduler", "unused", status=1).stderr
    )


def test_a_worker_that_runs_out_of_memory_gives_one_line(tmp_path, capfd):
    job = TextJob(small_song(tmp_path / "a.wav"), [tmp_path / "a.txt"], ask_for_all_memory)
    assert list(run_in_processes([job], print, 1)) == [(0, Failure(f"{job.source}: {OUT_OF_MEMORY}"))]
    assert capfd.readouterr().err == ""
