"""Retries and jobs, against scripted replies."""

import time

import httpx2
import pytest

import simverdict

ANSWER = {"summary": "Fine.", "trusted": True, "warnings": [], "result": {"n": 2, "later": [1]}}


def problem(status, code, **headers):
    return httpx2.Response(status, json={"code": code, "detail": f"{code}!"}, headers=headers)


def reply(**fields):
    return httpx2.Response(200, json=fields)


@pytest.fixture
def pauses(monkeypatch):
    monkeypatch.setattr(time, "sleep", (slept := []).append)
    return slept


def scripted(*replies):
    waiting, requests = iter(replies), []

    def answer(request):
        requests.append(request)
        if isinstance(found := next(waiting), BaseException):
            raise found
        return found

    http = httpx2.Client(base_url="http://localhost/under", transport=httpx2.MockTransport(answer))
    return simverdict.Client(http, retries=3), requests


def test_a_retry_waits_as_told_and_keeps_its_key(pauses):
    sv, requests = scripted(
        problem(429, "too_many_requests", **{"Retry-After": "7"}),
        httpx2.Response(503, text="<html>"),
        httpx2.ReadError("reset"),
        reply(id="a"),
        reply(id="b"),
    )
    assert [sv.datasets.upload(b"x\n1\n2").id for _ in range(2)] == ["a", "b"]
    assert pauses == [7, 0.2, 0.4]
    *tries, other = [(each.headers["Idempotency-Key"], each.content) for each in requests]
    assert len(set(tries)) == 1
    assert other[0] != tries[0][0]
    assert requests[0].url.path == "/under/v1/datasets"


@pytest.mark.parametrize(
    ("failure", "tries", "error"),
    [
        (problem(503, "unavailable"), 4, simverdict.Refusal),
        (problem(503, "out_of_resources"), 1, simverdict.Refusal),
        (httpx2.Response(502, json=["not", "ours"]), 1, simverdict.Refusal),
        (httpx2.ConnectError("refused"), 4, simverdict.Unreachable),
    ],
)
def test_retries_end(pauses, failure, tries, error):
    sv, requests = scripted(*[failure] * 9)
    with pytest.raises(error):
        sv.outputs.summary(data=[1, 2])
    assert len(requests) == tries


def test_a_slow_answer_becomes_a_job(pauses):
    sv, requests = scripted(
        problem(503, "too_slow"),
        reply(id="j", status="queued"),
        reply(status="running"),
        reply(status="succeeded", **ANSWER),
    )
    assert sv.outputs.summary(data=[1, 2]).result.later == [1]
    assert [each.headers.get("Prefer") for each in requests[:2]] == [None, "respond-async"]
    assert [each.url.params["wait"] for each in requests[2:]] == ["2.5"] * 2  # half the timeout


@pytest.mark.parametrize(("host", "packed"), [("127.0.0.1", False), ("box.example", True)])
def test_gzip_is_asked_for_only_across_a_network(host, packed):
    with simverdict.connect(host) as sv:
        assert ("gzip" in sv._session.http.headers["Accept-Encoding"]) == packed


def test_a_failed_job_is_a_refusal():
    error = {"code": "too_slow", "detail": "It took an hour."}
    sv, _ = scripted(reply(id="j"), reply(status="failed", error=error))
    with pytest.raises(simverdict.Refusal, match="an hour"):
        sv.outputs.summary(data=[1, 2], job=True)


def test_ctrl_c_cancels_the_job():
    sv, requests = scripted(reply(id="j"), KeyboardInterrupt(), reply())
    with pytest.raises(KeyboardInterrupt):
        sv.outputs.summary(data=[1, 2], job=True)
    assert requests[-1].url.path.endswith("/v1/analyses/j/cancel")


def test_the_address_and_key_may_come_from_the_environment(monkeypatch, sv):
    monkeypatch.setenv("SIMVERDICT_URL", sv.url)
    monkeypatch.setenv("SIMVERDICT_KEY", "secret\n")
    with simverdict.connect() as other:
        assert other.url == sv.url
        assert other._session.send("GET", "/health").request.headers["Authorization"] == (
            "Bearer secret"
        )
    assert sv.service.ready()
