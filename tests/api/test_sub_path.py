"""Under a sub-path: by itself, and behind nginx as docs/operations.md sets it up."""

import gzip
import re
import shutil
import subprocess
import threading

import pytest
import uvicorn
from fastapi.routing import iter_route_contexts
from pydantic import ValidationError

import simverdict
from app.settings import Settings
from tests.serving import app_on, client_of, free_port, is_ready
from tests.support import ASYNC, ROOT, eventually

NGINX = shutil.which("nginx") or shutil.which("nginx", path="/usr/sbin")
MANUAL = (ROOT / "docs" / "operations.md").read_text(encoding="utf-8")
SNIPPET = re.search(r"```nginx\n(.*?)```", MANUAL, re.DOTALL)[1]
CONFIGURATION = """
daemon off; master_process off; pid nginx.pid; events {{}}
http {{
    access_log off;
    client_body_temp_path body; proxy_temp_path proxy;
    fastcgi_temp_path fastcgi; uwsgi_temp_path uwsgi; scgi_temp_path scgi;
    server {{ listen 127.0.0.1:{port}; {snippet} }}
}}
"""


@pytest.fixture(scope="module")
def service_port(tmp_path_factory):
    url = f"sqlite:///{tmp_path_factory.mktemp('service')}/test.db"
    app, port = app_on(url, root_path="/simverdict", processes=1), free_port()
    server = uvicorn.Server(uvicorn.Config(app, port=port, log_config=None))
    (thread := threading.Thread(target=server.run)).start()
    eventually(lambda: server.started or not thread.is_alive())
    yield port
    server.should_exit = True
    thread.join()


@pytest.fixture(scope="module", params=["no proxy", "nginx passes it on", "nginx strips it"])
def http(request, service_port, tmp_path_factory):
    if request.param == "no proxy":
        with client_of(service_port) as http:
            yield http
        return
    if not NGINX:
        pytest.skip("nginx is not installed")
    folder, port = tmp_path_factory.mktemp("nginx"), free_port()
    snippet = SNIPPET.replace(":8000", f":{service_port}" + "/" * ("strips" in request.param))
    (folder / "nginx.conf").write_text(CONFIGURATION.format(port=port, snippet=snippet))
    nginx = subprocess.Popen([NGINX, "-p", folder, "-c", "nginx.conf", "-e", "stderr"])
    try:
        with client_of(port) as http:
            eventually(lambda: nginx.poll() is not None or is_ready(http) is not None)
            yield http
    finally:
        nginx.kill()
        nginx.wait()


def test_every_location_leads_to_what_was_stored(http):
    def create(path, **options):
        response = http.post(f"/simverdict/v1/{path}", **options)
        assert response.headers["location"].startswith("/simverdict/v1/")
        assert http.get(response.headers["location"]).json()["id"] == response.json()["id"]
        return response.json()["id"]

    study = create("studies", json={"name": "a"}, headers={"Origin": str(http.base_url)})
    create("datasets", content=gzip.compress(b"x\n1"), headers={"Content-Encoding": "gzip"})
    padded = '{"data": [1, 2]}'.ljust(2**20 + 1)  # past nginx's own limit
    create("outputs/summary", content=padded, headers=ASYNC)
    analysis = create(f"outputs/summary?study={study}", json={"data": [1, 2]})
    create(f"analyses/{analysis}/rerun")
    create("studies/import", content=http.get(f"/simverdict/v1/studies/{study}/export").content)


@pytest.mark.parametrize(
    ("start", "end"),
    [("?a=1", "/?a=1"), ("/docs/", "/docs"), ("/v1/studies/?limit=1", "/v1/studies?limit=1")],
)
def test_redirects_stay_under_the_sub_path(http, start, end):
    response = http.get(f"/simverdict{start}", follow_redirects=True)
    assert (response.status_code, response.url) == (200, f"{http.base_url}/simverdict{end}")


def test_the_page_and_the_docs_find_their_files(http):
    links = re.findall(r"""(?:src=|href=|\burl: )["']([^"']+)""", http.get("/simverdict/docs").text)
    assert len(links) == 4
    for link in [*links, "/simverdict/page/main.js", "/simverdict/page/example.csv"]:
        assert link.startswith("/simverdict/")
        assert http.head(link).status_code == 200
    assert http.get("/simverdict/openapi.json").json()["servers"] == [{"url": "/simverdict"}]


def test_problems_point_under_the_sub_path(http):
    assert '"/simverdict/v1/studies"' in http.get("/simverdict/v1/studys").json()["detail"]
    for path, allowed in (("v1/studies", ", POST"), ("page/main.js", "")):
        response = http.put(f"/simverdict/{path}")
        assert response.headers["allow"] == f"GET, HEAD, OPTIONS{allowed}"
        assert "see /simverdict/docs" in response.json()["detail"]


@pytest.mark.parametrize("slash", ["", "/"])
def test_the_client_takes_an_address_with_a_sub_path(http, slash):
    with simverdict.connect(f"{http.base_url}/simverdict{slash}") as sv:
        study = sv.studies.create(name="a")
        data = {"dataset": sv.datasets.upload(b"x\n1\n2\n4")}
        answer = sv.outputs.summary(data=data, study=study)
        assert sv.analyses.wait(answer).result.n == 3
        assert [each.id for each in sv.studies.analyses(study, status=["succeeded"])] == [answer.id]


def test_the_setting_is_tidied():
    given = ["/", "sim", "/a/b.c/", "/v10"]
    assert [Settings(root_path=each).root_path for each in given] == ["", "/sim", "/a/b.c", "/v10"]


def test_a_sub_path_that_cannot_work_is_refused(api):
    own = {route.path.split("/")[1] for route in iter_route_contexts(api.http.app.routes)} - {""}
    for path in [*own, "https://example.org/sim", "/a b", "/a/../b", "/a?b", "/é"]:
        with pytest.raises(ValidationError, match="such as /simverdict"):
            Settings(root_path=path)
