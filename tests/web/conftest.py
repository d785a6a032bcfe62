import json
import sys
from base64 import b64encode
from subprocess import PIPE, Popen

import pytest

from bbn_sr.web.app import create_app
from bbn_sr.web.requests import Bench
from tests.support import ROOT


class Client:
    """The server's side alone, with no socket."""

    def __init__(self, bench):
        self.http = create_app(8733, bench).test_client()

    def send(self, path, method="POST", **more):
        return self.http.open(path, method=method, base_url="http://127.0.0.1:8733", **more)

    def ask(self, action, **body):
        response = self.send(f"/api/{action}", json=body)
        assert response.status_code == 200, response.text
        return response.json if response.is_json else response.data

    def open(self, files=None, work=None, **more):
        answer = self.ask("open", work=work or {}, files=self.uploads(files or {}), **more)
        assert "problems" not in answer, answer
        return answer["work"]

    @staticmethod
    def uploads(files):
        as_bytes = {name: data.encode() if isinstance(data, str) else data for name, data in files.items()}
        return [{"name": name, "data": b64encode(data).decode()} for name, data in as_bytes.items()]


@pytest.fixture
def client():
    return Client(Bench())


@pytest.fixture
def client_with():
    return lambda **options: Client(Bench(**options))


@pytest.fixture(scope="session")
def address():
    """Of a real `bbn-sr serve`."""
    command = [sys.executable, "-m", "bbn_sr", "serve", "--port", "0", "--no-browser", "--json"]
    with Popen(command, stdout=PIPE, text=True, cwd=ROOT) as server:
        try:
            yield json.loads(server.stdout.readline())["url"]
        finally:
            server.terminate()


@pytest.fixture
def page(browser, address):
    """A laptop's window on the first page. The test fails on any console error, or any request to another host."""
    with browser.new_context(viewport={"width": 1366, "height": 768}, base_url=address) as context:
        context.set_default_timeout(60_000)
        errors, requests = [], []
        context.on("console", lambda message: message.type in ("error", "warning") and errors.append(message.text))
        context.on("weberror", lambda error: errors.append(str(error.error)))
        context.on("request", lambda request: requests.append(request.url))
        opened = context.new_page()
        opened.goto("/")
        yield opened
    assert errors == []
    assert [url for url in requests if not url.removeprefix("blob:").startswith((address, "data:"))] == []
