import gzip
import json
import tracemalloc

import httpx2
import pytest

from app.api import compression
from app.errors import Refusal

SUMMARY = "/v1/outputs/summary"
BODY = b'{"data": [1, 2, 4]}'
PACKED = gzip.compress(BODY)
GZIP = {"Content-Encoding": "gzip"}
DRAW = {
    "model": {"type": "iid", "distribution": {"family": "exponential", "mean": 2}},
    "n": 1_000,
    "seed": 1,
}


@pytest.mark.parametrize(
    ("lines", "packed"),
    [
        (["gzip"], True),
        (["br", "GZip ; Q=0.5"], True),
        (["*"], True),
        (["x-gzip"], True),
        ([""], False),
        (["br, notgzip"], False),
        (["gzip;q=0"], False),
        (["*, gzip;q=0.000"], False),
        (["gzip;q=0.5, identity"], False),
    ],
)
def test_an_answer_is_gzipped_only_if_that_is_wanted(api, lines, packed):
    headers = [("Accept-Encoding", line) for line in lines]
    response = api.http.post("/v1/inputs/generate", json=DRAW, headers=headers)
    assert response.headers.get("content-encoding") == ("gzip" if packed else None)
    assert (int(response.headers["content-length"]) < len(response.content)) == packed
    assert "Accept-Encoding" in response.headers["vary"]
    assert len(response.json()["result"]["values"]) == 1_000


def test_a_small_answer_is_left_as_it_is(api):
    assert "content-encoding" not in api.http.post(SUMMARY, content=BODY).headers


def test_a_gzipped_file_has_a_weak_tag_that_still_revalidates(api):
    path = "/static-offline-docs/swagger-ui.css"
    tag = api.http.get(path, headers={"Accept-Encoding": "identity"}).headers["etag"]
    assert api.http.get(path).headers["etag"] == f"W/{tag}"
    assert api.http.get(path, headers={"If-None-Match": f"W/{tag}"}).status_code == 304


@pytest.mark.parametrize(
    ("coding", "body"),
    [
        ("gzip", PACKED),
        ("identity, X-GZIP", PACKED),
        ("identity", BODY),
        ("gzip", gzip.compress(BODY[:9]) + gzip.compress(b"") + gzip.compress(BODY[9:])),
        ("gzip", gzip.compress(BODY[:9].ljust(200_000), 0) + gzip.compress(BODY[9:])),
    ],
    ids=["gzip", "list", "identity", "members", "long"],
)
def test_a_body_is_read_as_its_header_says(api, coding, body):
    response = api.http.post(SUMMARY, content=body, headers={"Content-Encoding": coding})
    assert response.json() == api.answer("outputs/summary", **json.loads(BODY))


@pytest.mark.parametrize(
    "sent",
    [{"content": b"x\n1\n2"}, {"files": {"file": ("a.csv.gz", gzip.compress(b"x\n1\n2"))}}],
    ids=["whole", "form"],
)
def test_an_upload_is_the_same_request_however_it_is_packed(empty_api, sent):
    plain = httpx2.Request("POST", "/", **sent)
    headers = {"Content-Type": plain.headers.get("content-type", ""), "Idempotency-Key": "k"}
    bodies = [(gzip.compress(plain.read(), mtime=n), GZIP) for n in (1, 2)] + [(plain.read(), {})]
    first, *retries = (
        empty_api.http.post("/v1/datasets", content=body, headers=headers | coding).json()
        for body, coding in bodies
    )
    assert (first["rows"], retries) == (2, [first] * 2)


@pytest.mark.parametrize(
    ("body", "says"),
    [
        (b"", "cut short"),
        (PACKED[:-1], "cut short"),
        (PACKED + PACKED[:15], "cut short"),
        (BODY, "is not gzip"),
        (PACKED[:-8] + bytes(8), "damaged"),
        (PACKED + b"more", "damaged"),
        (PACKED + gzip.compress(b"") * 10_000, "Pack it as one"),
    ],
    ids=["empty", "cut", "second cut", "plain", "checksum", "trailing", "members"],
)
def test_bad_gzip_is_named(api, body, says):
    response = api.http.post(SUMMARY, content=body, headers=GZIP)
    assert (response.status_code, response.json()["code"]) == (400, "bad_request")
    assert says in response.json()["detail"]


@pytest.mark.parametrize("coding", ["br", "gzip, gzip", "utf-8"])
def test_another_coding_is_refused_with_the_one_to_use(api, coding):
    response = api.http.post(SUMMARY, content=PACKED, headers={"Content-Encoding": coding})
    assert (response.status_code, response.json()["code"]) == (415, "unsupported_encoding")
    assert response.headers["accept-encoding"] == "gzip"


@pytest.mark.parametrize(("size", "status"), [(500, 200), (501, 413)])
def test_the_limit_is_on_all_the_members_once_unpacked(api, set_limit, size, status):
    set_limit("body_bytes", 1_000)
    body = gzip.compress(BODY.ljust(500)) + gzip.compress(b" " * size)
    assert api.http.post(SUMMARY, content=body, headers=GZIP).status_code == status


def test_no_more_than_the_limit_is_ever_unpacked(set_limit):
    set_limit("body_bytes", 100_000)
    body = gzip.compress(bytes(10_000_000))
    tracemalloc.start()
    try:
        with pytest.raises(Refusal, match="once unpacked"):
            compression.unpacked(body)
        assert tracemalloc.get_traced_memory()[1] < 3_000_000
    finally:
        tracemalloc.stop()
