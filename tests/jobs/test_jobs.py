"""Jobs, on real processes."""

import json
import subprocess

import psutil

from tests.serving import serving
from tests.support import eventually, slow_request

SLOW = "inputs/multivariate"


def is_under_way(job):
    return job["status"] == "running" and job["progress"] > 0


def computing(process):
    """The processes under this one that are using a core."""
    return [
        child for child in psutil.Process(process.pid).children(True) if child.cpu_percent(0.1) > 20
    ]


def test_a_job_succeeds_fails_or_is_cancelled(launch):
    with serving(launch, job_processes=1) as (process, api):
        slow = api.job(SLOW, **slow_request())
        waiting, dropped = (
            api.job("outputs/summary", "?charts=true", data=[1, 2, 4]) for _ in "ab"
        )
        failing = api.job("planning/power", difference=0, std=1, power=0.9)
        assert api.wait(slow, is_under_way)["result"] is None
        for job in (dropped, slow):
            assert api.http.post(f"/v1/analyses/{job}/cancel").json()["status"] == "cancelled"

        done = api.wait(waiting)
        direct = api.answer("outputs/summary", "?charts=true", data=[1, 2, 4])
        assert (done["status"], done["progress"], done["study"]) == ("succeeded", 1, None)
        assert (done["result"], done["charts"]) == (direct["result"], direct["charts"])
        assert api.wait(failing)["error"]["code"] == "impossible_target"
        assert [api.wait(job)["status"] for job in (dropped, slow)] == ["cancelled"] * 2
        assert api.http.post(f"/v1/analyses/{waiting}/cancel").status_code == 409
        eventually(lambda: not computing(process), seconds=10)


def test_a_job_is_stopped_at_its_time_limit(launch):
    with serving(launch, "--workers", "2", max_job_seconds=1) as (_, api):
        assert api.wait(api.job(SLOW, **slow_request()))["error"]["code"] == "too_slow"
        assert "simverdict_requests_total" in api.http.get("/metrics").text


def test_a_job_that_keeps_dying_is_given_up(launch):
    with serving(launch, max_job_attempts=2) as (process, api):
        job = api.job(SLOW, **slow_request())
        for _ in range(2):
            api.wait(job, is_under_way)
            eventually(lambda: computing(process))[0].kill()
            api.wait(job, lambda found: not is_under_way(found))
        error = api.wait(job)["error"]
        assert (error["code"], "SIGKILL" in error["detail"]) == ("out_of_resources", True)


def test_a_job_outlives_a_stopped_worker_and_a_killed_one(launch, empty_api, database_url):
    settings = {"database_url": database_url, "takeover_seconds": 2, "max_job_attempts": 2}
    stopped = launch("worker", settings=settings)
    # A worker looks up twice a second: the job must outlast several looks, and still end.
    job = empty_api.job(SLOW, **slow_request(80))
    empty_api.wait(job, is_under_way)
    stopped.terminate()
    assert (stopped.wait(30), empty_api.wait(job, bool)["status"]) == (0, "queued")

    killed = launch("worker", settings=settings)
    empty_api.wait(job, is_under_way)
    children = psutil.Process(killed.pid).children(True)
    killed.kill()
    launch("worker", settings=settings)
    assert empty_api.wait(job)["status"] == "succeeded"
    assert not any(child.is_running() and child.status() != "zombie" for child in children)


def test_each_worker_runs_as_many_jobs_as_its_own_setting_says(launch, empty_api, database_url):
    workers = []
    for count in (2, 1):
        settings = {"database_url": database_url, "job_processes": count}
        workers.append(launch("worker", settings=settings, stderr=subprocess.PIPE))
    for worker in workers:
        assert any("worker started" in line for line in worker.stderr)
    jobs = [empty_api.job(SLOW, **slow_request()) for _ in range(4)]
    for job in jobs[:3]:
        empty_api.wait(job, is_under_way)
    assert empty_api.wait(jobs[3], bool)["status"] == "queued"


def test_logs_are_json_with_request_ids_and_no_user_data(launch, tmp_path):
    key = launch("keys", "create", "ann", stdout=subprocess.PIPE).communicate()[0].strip()
    with (log := tmp_path / "log").open("w") as file, serving(launch, stderr=file) as (_, api):
        api.http.headers.update({"Authorization": f"Bearer {key}", "X-Request-ID": "trace-7"})
        study = api.study("secret")
        api.wait(api.job("outputs/summary", f"?study={study}", data=[1, 987654]))
        api.http.get("/v1/studies?q=secret")
        api.http.get("/secret")
    lines = [json.loads(line) for line in log.read_text().splitlines()]
    post = next(line for line in lines if line.get("method") == "POST")
    assert (post["route"], post["status"], post["request_id"]) == ("/v1/studies", 201, "trace-7")
    assert [word for word in ("secret", "987654", key) if word in log.read_text()] == []
