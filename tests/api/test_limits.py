from concurrent.futures import ThreadPoolExecutor

import pytest
from sqlalchemy import event

from app.store import keys
from app.store.database import Database
from tests.serving import in_process
from tests.support import ASYNC, eventually, slow_request


def test_slow_work_is_stopped_and_pointed_to_jobs(api, set_limit):
    set_limit("direct_seconds", 0.3)
    assert "respond-async" in api.refusal("inputs/multivariate", **slow_request(), code="too_slow")
    set_limit("direct_seconds", 60)
    assert api.result("inputs/generate", model={"type": "ear1", "mean": 1, "phi": 0.5}, n=3)[
        "values"
    ]


def test_past_the_waiting_room_is_429_but_small_requests_still_answer(database_url, set_limit):
    set_limit("direct_seconds", 1.5)
    body = slow_request()
    with (
        in_process(database_url, processes=1, max_waiting_requests=1) as api,
        ThreadPoolExecutor(3) as pool,
    ):
        heavy = [pool.submit(api.post, "inputs/multivariate", **body) for _ in range(3)]
        refused = eventually(lambda: next((each.result() for each in heavy if each.done()), None))
        assert (refused.status_code, refused.headers["retry-after"]) == (429, "5")
        assert api.result("outputs/summary", data=[1, 2])["n"] == 2
        assert sorted(each.result().status_code for each in heavy) == [429, 503, 503]


def test_a_small_request_for_many_values_is_answered(api):
    assert (
        api.result("outputs/summary", data={"values": [1, 2], "counts": [50_000, 50_000]})["n"]
        == 100_000
    )


def test_the_queue_has_a_limit_and_a_bad_job_is_refused_at_once(empty_api, set_limit):
    set_limit("queued_jobs", 2)

    def submit(data):
        return empty_api.http.post("/v1/outputs/summary", json={"data": data}, headers=ASYNC)

    assert [submit(data).status_code for data in ("x", [1, 2], [1, 3], [1, 4])] == [
        422,
        202,
        202,
        429,
    ]
    assert 'simverdict_jobs{status="queued"} 2.0' in empty_api.http.get("/metrics").text


@pytest.mark.parametrize(("depth", "status"), [(31, 422), (32, 413), (100_000, 413)])
def test_nesting(api, depth, status):
    body = '{"note": "[[[\\"", "data": ' + "[" * depth + "]" * depth + "}"
    assert api.http.post("/v1/outputs/summary", content=body).status_code == status


def test_a_full_disk_is_a_503_until_there_is_room(tmp_path):
    with in_process(url := f"sqlite:///{tmp_path}/a.db") as api:
        pages = [1]

        @event.listens_for(Database(url).engine, "checkout")
        def cap(connection, *_):
            connection.execute(f"PRAGMA max_page_count = {pages[0]}")

        file = "x\n" + "1\n" * 50_000
        assert api.http.post("/v1/datasets", content=file).json()["code"] == "unavailable"
        pages[0] = 10**6
        assert [item["id"] for item in api.http.get("/v1/datasets").json()["items"]] == []
        assert api.upload(file)


def test_with_the_database_down_no_key_is_let_in_and_it_recovers(postgres, database_url):
    if not postgres:
        pytest.skip("only a server can be down: make test-postgres runs this")
    with in_process(database_url) as api:
        api.http.headers["Authorization"] = f"Bearer {keys.create(Database(database_url), 'a')}"
        postgres.crash()
        try:
            assert api.post("studies", name="a").status_code == 503
            eventually(
                lambda: api.post("outputs/summary", data=[1, 2]).status_code == 503, seconds=5
            )
            assert [api.http.get(path).status_code for path in ("/health", "/ready")] == [200, 503]
        finally:
            postgres.start()
        assert api.study()
