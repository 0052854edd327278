import mimetypes

from tests.serving import in_process


def test_scripts_keep_their_media_type_whatever_the_windows_registry_says(database_url):
    for ending in (".js", ".css", ".html"):
        mimetypes.add_type("text/plain", ending)
    with in_process(database_url) as api:
        served = [api.http.get(path) for path in ("/page/main.js", "/page/page.css", "/")]
    types = [each.headers["content-type"].partition(";")[0] for each in served]
    assert types == ["text/javascript", "text/css", "text/html"]
