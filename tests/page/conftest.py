"""The page, driven in headless Chromium."""

import asyncio
import shutil
import socket
import threading
from contextlib import contextmanager

import pytest
import uvicorn
from playwright.sync_api import expect, sync_playwright

from tests.page.user import User
from tests.serving import app_on
from tests.support import eventually

expect.set_options(timeout=60_000)


@contextmanager
def served(database_url):
    """The address of a service in this process, which has the libraries loaded.

    It is under a sub-path, so that any link of the page's that is not relative fails a test.
    """
    app = app_on(database_url, root_path="/sim")
    server = uvicorn.Server(uvicorn.Config(app, log_config=None, timeout_graceful_shutdown=5))
    with socket.create_server(("127.0.0.1", 0)) as listener:
        thread = threading.Thread(target=asyncio.run, args=[server.serve([listener])], daemon=True)
        thread.start()
        eventually(lambda: server.started)
        yield f"http://127.0.0.1:{listener.getsockname()[1]}/sim"
        server.should_exit = True
        thread.join()


@pytest.fixture(scope="session")
def address(tmp_path_factory):
    with served(f"sqlite:///{tmp_path_factory.mktemp('page')}/a.db") as found:
        yield found


@pytest.fixture
def own_address(database_url):
    with served(database_url) as found:
        yield found


@pytest.fixture(scope="module")
def window():
    """Its tabs share its cache of the scripts."""
    if not (chromium := shutil.which("chromium") or shutil.which("chromium-browser")):
        pytest.skip("the page is not tested: Chromium is missing")
    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=chromium)
        yield browser.new_context(permissions=["clipboard-read", "clipboard-write"])


@pytest.fixture
def user(window, address):
    """The test fails if the console shows an error, or the page asks anything of another host."""
    with window.new_page() as page:
        user = User(page, address)
        yield user
        assert user.errors == []
