"""`Prefer`, `?wait=` and `?status=`. No runner is there, so the tests end the jobs themselves."""

import socket
from concurrent.futures import ThreadPoolExecutor

import pytest
from anyio import to_thread

from app.errors import Code, Refusal
from app.jobs.tasks import Task
from app.store import jobs
from tests.serving import serving
from tests.support import eventually

SUMMARY = "outputs/summary"
PATIENCE = 30  # far less than the waits that are asked for


def post(api, *lines, route=SUMMARY):
    headers = [("Prefer", line) for line in lines]
    return api.http.post(f"/v1/{route}", json={"data": [1, 2, 4]}, headers=headers)


def awaited(api, count=1):
    """The job, once that many requests wait."""
    waiting = api.http.app.state.service.watcher._awaited
    eventually(lambda: len(waiting) == count, PATIENCE)
    return next(iter(waiting.values()))


def end(api, id, refusal=None):
    database = api.http.app.state.service.database
    job = jobs.claim(database, id)
    answer = Task(job.analysis, job.request.encode(), None).answer_to_keep().answer
    jobs.finish(database, job, refusal or answer)


@pytest.fixture
def aside():
    with ThreadPoolExecutor(8) as pool:
        yield pool.submit


@pytest.mark.parametrize(
    ("lines", "applied"),
    [
        (["Respond-Async"], "respond-async"),
        (["return=minimal", " , respond-async ; a=1;; b, x"], "respond-async"),
        (['respond-async=""'], "respond-async"),
        (['a="\\"", respond-async'], "respond-async"),
        (['a="never closed', "respond-async"], "respond-async"),
        (['WAIT = "0"; a, respond-async', "wait=50"], "respond-async, wait=0"),
        (["respond-async, wait=-1, wait=50"], "respond-async"),
        (["respond-async; wait=50"], "respond-async"),
        (["not-respond-async"], None),
        (["a=respond-async"], None),
        (["a; respond-async"], None),
        (["; respond-async"], None),
        (['a="b\\", respond-async, c"'], None),
        (["respond-async=no, respond-async"], None),
        (["wait=50"], None),
    ],
)
def test_prefer_is_read_as_its_rfc_says(api, lines, applied):
    response = post(api, *lines)
    assert response.status_code == (202 if applied else 200)
    assert response.headers.get("preference-applied") == applied


def test_those_who_wait_hold_nothing_and_hear_of_the_end(empty_api, aside):
    api, http = empty_api, empty_api.http
    job = api.job(SUMMARY, data=[1, 2])
    http.portal.call(to_thread.current_default_thread_limiter).total_tokens = 1
    waits = [aside(http.get, f"/v1/analyses/{job}?wait=60") for _ in range(7)]
    waits.append(aside(http.get, f"/v1/analyses/{job}", headers={"Prefer": "wait=60"}))
    awaited(api, 8)
    eventually(lambda: not http.app.state.service.database.engine.pool.checkedout(), PATIENCE)
    assert http.get(f"/v1/analyses/{job}").json()["status"] == "queued"
    end(api, job)
    assert [each.result(PATIENCE).json()["status"] for each in waits] == ["succeeded"] * 8
    assert waits[-1].result().headers["preference-applied"] == "wait=60"
    assert aside(http.get, f"/v1/analyses/{job}?wait=60").result(PATIENCE).is_success


@pytest.mark.parametrize(
    ("method", "path", "status"), [("POST", "/cancel", 200), ("DELETE", "", 404)]
)
def test_a_wait_ends_when_the_job_is_cancelled_or_deleted(api, aside, method, path, status):
    url = f"/v1/analyses/{api.job(SUMMARY, data=[1, 2])}"
    waiting = aside(api.http.get, f"{url}?wait=60")
    awaited(api)
    api.http.request(method, url + path)
    assert waiting.result(PATIENCE).status_code == status


def test_a_wait_is_bounded(api, set_limit):
    url = f"/v1/analyses/{api.job(SUMMARY, data=[1, 2])}"
    assert api.http.get(f"{url}?wait=0.01").json()["status"] == "queued"
    assert [api.http.get(f"{url}?wait={bad}").status_code for bad in ("-1", "nan", "a")] == [
        422
    ] * 3
    set_limit("wait_seconds", 0)
    assert api.http.get(f"{url}?wait=1e9").json()["status"] == "queued"
    applied = post(api, "respond-async, wait=" + "9" * 5_000).headers["preference-applied"]
    assert applied == "respond-async, wait=0"


def test_a_job_that_ends_within_the_preferred_wait_is_answered_directly(api, aside):
    def answered(route, refusal=None):
        waiting = aside(post, api, "respond-async, wait=60", route=route)
        end(api, job := awaited(api), refusal)
        response = waiting.result(PATIENCE)
        assert response.headers["location"] == f"/v1/analyses/{job}"
        assert response.headers["preference-applied"] == "wait=60"
        return response.status_code, response.json()

    status, answer = answered(SUMMARY)
    assert (status, answer | {"id": None}) == (201, post(api).json())
    status, again = answered(f"analyses/{answer['id']}/rerun")
    assert (status, again["result"]) == (201, answer["result"])
    refusal = Refusal(Code.IMPOSSIBLE_TARGET, "No.")
    assert answered(SUMMARY, refusal) == (422, refusal.as_problem())


def test_lists_are_filtered_by_status(empty_api):
    api, study = empty_api, empty_api.study()
    loose = api.job(SUMMARY, data=[1, 2])
    done = api.answer(SUMMARY, f"?study={study}", data=[1, 2])["id"]
    queued, cancelled = (api.job(SUMMARY, f"?study={study}", data=[1, 2]) for _ in "ab")
    api.http.post(f"/v1/analyses/{cancelled}/cancel")

    def listed(path):
        return [each["id"] for each in api.http.get(f"/v1/{path}").json()["items"]]

    assert listed("analyses?status=queued") == [queued, loose]
    assert listed("analyses?status=succeeded&limit=1") == [done]
    assert listed(f"studies/{study}/analyses?status=queued&status=succeeded") == [queued, done]
    problem = api.http.get("/v1/analyses?status=canceled").json()
    assert (problem["errors"][0]["pointer"], "cancelled" in problem["detail"]) == ("?status", True)


def test_a_wait_ends_when_its_client_leaves_or_the_server_stops(launch):
    with serving(launch, job_processes=0, processes=1) as (process, api):
        job = api.job(SUMMARY, data=[1, 2])
        address = ("127.0.0.1", api.http.base_url.port)
        request = f"HEAD /v1/analyses/{job}?wait=60 HTTP/1.1\r\nHost: localhost\r\n\r\n"
        staying, leaving = (socket.create_connection(address, PATIENCE) for _ in "ab")
        with staying, leaving:
            for each in (staying, leaving):
                each.sendall(request.encode())
            api.http.get("/ready")
            leaving.close()
            eventually(lambda: 'method="HEAD"' in api.http.get("/metrics").text, PATIENCE)
            process.terminate()
            head, _, body = staying.makefile("rb").read().partition(b"\r\n\r\n")
    assert (head.split()[1], body) == (b"200", b"")
