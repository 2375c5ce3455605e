"""Whom `lvsvc web` answers, and what it does with bad requests."""

import asyncio
import re
import select
import socket
import subprocess
import sys
from contextlib import ExitStack, suppress
from pathlib import Path

import pytest

from lvsvc.apps.web import connections
from lvsvc.apps.web.settings import token_from
from lvsvc.errors import InvalidArgsError
from support.daemon import Daemon
from support.waiting import PATIENCE_S, wait_for
from support.web import BOARD, Web

DIM = {"level": 7}


@pytest.fixture(scope="module")
def sign():
    with Daemon(BOARD) as daemon:
        yield daemon


@pytest.fixture(autouse=True)
def full_brightness(sign):
    sign.client.set_brightness(255)


@pytest.fixture(scope="module")
def local(sign):
    with Web(sign) as web:
        yield web


@pytest.fixture(scope="module")
def shared(sign):
    path = sign.folder / "token"
    with Web(sign, "--token-file", path, "--allow-host", "Sign.Example") as web:
        web.token = path.read_text().strip()
        yield web


def dims(web, status, **headers):
    """Tell whether the request took effect."""
    web.daemon.client.set_brightness(255)
    assert web.request("/api/brightness", DIM, **headers).status == status
    return web.daemon.client.get_brightness() == 7


def read_to_the_end(connected):
    data = b""
    with suppress(ConnectionError):
        while more := connected.recv(4096):
            data += more
    return data


def test_by_default_it_listens_on_loopback_only(local):
    assert f"the page is at http://127.0.0.1:{local.port}/" in local.log


@pytest.mark.parametrize("flag", ["--listen=0.0.0.0", "--listen=::", "--allow-host=sign.example"])
def test_letting_others_in_needs_a_token(sign, flag):
    result = sign.cli("web", "--port=0", flag)
    assert (result.returncode, "needs --token-file FILE" in result.stderr) == (1, True)


def test_a_port_in_use_is_named(sign, local):
    result = sign.cli("web", "--port", local.port)
    assert f"cannot listen on 127.0.0.1, port {local.port}: Address already" in result.stderr


def test_without_aiohttp_it_names_the_extra():
    script = "import sys; sys.modules['aiohttp'] = None; import lvsvc.__main__"
    for words in ["web", "--port=0"], ["demo", "--web"]:
        command = [sys.executable, "-P", "-c", script, *words]
        result = subprocess.run(command, capture_output=True, text=True, timeout=PATIENCE_S)
        assert result.returncode == 1
        assert re.fullmatch(r"lvsvc: .* the extra lvsvc\[web\].*\n", result.stderr)


def test_only_the_token_opens_it(shared):
    token = shared.token
    for wrong in None, "Bearer ", f"Bearer {token[:-1]}", f"Bearer {token}x", token, "Bearer é":
        assert not dims(shared, 401, Authorization=wrong)
        news = shared.request("/api/news", {"seen": {}, "target": ""}, Authorization=wrong)
        assert (news.status, news.text) == (401, "This needs the token.")
    assert shared.request("/", Authorization=None).status == 200
    assert dims(shared, 200)


def test_the_token_is_in_no_log_and_no_process_list(shared):
    with shared.socket() as connected:
        # aiohttp would log this malformed line.
        line = f"Authorization: Bearer {shared.token}\0"
        connected.sendall(f"GET /?{shared.token} HTTP/1.1\r\n{line}\r\n\r\n".encode())
        assert b" 400 " in read_to_the_end(connected)
    assert dims(shared, 200)
    assert len(shared.log.splitlines()) == 1
    process = Path(f"/proc/{shared.process.pid}")
    for text in shared.log, (process / "cmdline").read_text(), (process / "environ").read_text():
        assert shared.token not in text


def test_a_missing_token_is_made_once_and_kept_private(tmp_path):
    token = token_from(tmp_path / "one")
    assert re.fullmatch(r"([a-z2-9]{4}-){4}[a-z2-9]{4}", token)
    assert token == token_from(tmp_path / "one") != token_from(tmp_path / "two")
    assert (tmp_path / "one").stat().st_mode & 0o777 == 0o600
    with pytest.raises(InvalidArgsError, match="No such file"):
        token_from(tmp_path / "no/folder")


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16"])
def test_a_token_may_come_from_any_editor(tmp_path, encoding):
    (path := tmp_path / "token").touch(0o640)
    path.write_bytes(" Sixteen+letters= \r\n\r\n".encode(encoding))
    assert token_from(path) == "Sixteen+letters="


@pytest.mark.parametrize(
    ("text", "mode", "advice"),
    [
        ("", 0o600, "one word of 16"),
        ("hunter2", 0o600, "one word of 16"),
        ("hunter2 hunter2 hunter2", 0o600, "one word of 16"),
        ("hunter2" * 3, 0o644, "chmod o-r"),
    ],
)
def test_a_weak_token_is_refused_and_not_quoted(tmp_path, text, mode, advice):
    (path := tmp_path / "token").write_text(text)
    path.chmod(mode)
    with pytest.raises(InvalidArgsError, match=advice) as caught:
        token_from(path)
    assert "hunter2" not in str(caught.value).replace(str(path), "")
    assert path.read_text() == text


@pytest.mark.parametrize(
    ("host", "without_token", "with_token"),
    [
        ("localhost:9000", True, True),
        ("[::1]:9000", True, True),
        ("192.0.2.7", False, True),
        ("SIGN.example.:443", False, True),
        ("{machine}.local", False, True),
        ("other.example", False, False),
        ("localhost.other.example", False, False),
        ("127.0.0.1.other.example", False, False),
        ("other.example@localhost", False, False),
    ],
)
def test_host(local, shared, host, without_token, with_token):
    """Only the header has these names. Every connection goes to loopback."""
    host = host.format(machine=socket.gethostname().partition(".")[0])
    for web, is_allowed in (local, without_token), (shared, with_token):
        status = 200 if is_allowed else 403
        assert web.request("/", Host=host).status == status
        assert dims(web, status, Host=host) == is_allowed


def test_origin(local, shared):
    for web in local, shared:
        own = f"127.0.0.1:{web.port}"
        for origin in "null", "", "http://other.example", "http://127.0.0.1:1", f"http://{own}.x":
            assert not dims(web, 403, Origin=origin)
        # A form on another site can send only types like this one.
        assert not dims(web, 415, Content_Type="text/plain")
    assert dims(local, 200, Origin=local.url.rstrip("/"))
    assert dims(shared, 200, Host="sign.example", Origin="https://sign.example")


def test_it_serves_only_the_pages_own_files(local):
    page = local.request("/")
    assert "default-src 'self'" in page.headers["Content-Security-Policy"]
    for name in re.findall(r'(?:src|href)="([^#"]+)"', page.text):
        assert local.request(f"/{name}").status == 200
    for path in "/server.py", "/../server.py", "/page/", "/api/brightness":
        assert local.request(path).status == 404


@pytest.mark.parametrize(
    ("action", "body", "status", "message"),
    [
        ("brightness", "{", 400, "not JSON"),
        ("brightness", b"\xff\xfe{", 400, "not JSON"),
        ("brightness", "[" * 4000, 400, "not JSON"),
        ("brightness", "[]", 400, "must be a JSON object"),
        ("brightness", {"level": True}, 400, "level must be a whole number"),
        ("brightness", {"level": 256}, 400, "from 0 to 255"),
        ("brightness", {**DIM, "more": "x" * 4096}, 413, "at most 4096 bytes"),
        ("start", {"scene": "opne"}, 400, 'did you mean "open"'),
        ("start", {"scene": "\0"}, 400, "NUL"),
        ("start", {"scene": "\ud800"}, 400, "not valid Unicode"),
        ("color", {"target": "face", "color": "bleu"}, 400, "is no colour"),
        ("text", {"target": "all", "color": "red", "text": "A"}, 400, "has no shape"),
        ("text", {"target": "face", "color": "red", "text": "A" * 201}, 409, "at most 200"),
        ("blink", {"led": "*"}, 400, "LED"),
        ("release", {"layer": "default"}, 400, "only its own layers"),
        ("news", {"seen": [], "target": ""}, 400, "seen must be an object"),
        ("reload", {}, 404, "no such page"),
    ],
    ids=lambda value: ascii(value)[:24],
)
def test_a_bad_request_is_explained_and_changes_nothing(local, action, body, status, message):
    answer = local.request(f"/api/{action}", body)
    assert (answer.status, answer.headers["Content-Type"]) == (status, "text/plain; charset=utf-8")
    assert message in answer.text
    assert local.daemon.client.get_brightness() == 255
    assert [layer.name for layer in local.daemon.client.layers()] == ["default"]


def test_a_body_must_state_its_length(local):
    with local.socket() as connected:
        head = "POST /api/brightness HTTP/1.1\r\nHost: localhost\r\nTransfer-Encoding: chunked\r\n"
        connected.sendall(f"{head}Content-Type: application/json\r\n\r\n".encode())
        assert b" 411 " in connected.recv(4096)


def test_a_connection_may_send_only_so_much_before_it_shows_the_token(shared):
    padding = {"X_Padding": "x" * 4000}
    with shared.connect() as connection:
        for _ in range(20):
            assert shared.request("/api/brightness", DIM, connection, **padding).status == 200
        with pytest.raises(ConnectionError):
            [shared.request("/", None, connection, **padding) for _ in range(20)]


def test_idle_strangers_are_bounded_and_lock_nobody_out(shared, stack):
    installer = stack.enter_context(shared.connect())
    assert shared.request("/api/brightness", DIM, installer).status == 200
    strangers = [stack.enter_context(shared.socket()) for _ in range(50)]
    left = connections.MAX_CONNECTIONS - 1
    # This is before they would be closed for being idle.
    wait_for(lambda: len(select.select(strangers, [], [], 0)[0]) == 50 - left, patience_s=25)
    assert shared.request("/api/brightness", DIM, installer).status == 200
    assert dims(shared, 200)


def test_viewers_are_bounded_too(sign):
    with Web(sign) as web:
        with ExitStack() as stack:
            for _ in range(connections.MAX_CONNECTIONS):
                viewer = stack.enter_context(web.connect())
                assert web.request("/api/brightness", DIM, viewer).status == 200
            with pytest.raises(ConnectionError):
                web.request("/")

        def is_open():
            with suppress(ConnectionError):
                return web.request("/").status == 200

        wait_for(is_open)


def test_an_idle_connection_is_closed(monkeypatch):
    monkeypatch.setattr(connections, "MAX_IDLE_S", 0.01)

    async def main():
        loop, factory = asyncio.get_running_loop(), connections.Connections(asyncio.Protocol)
        async with await loop.create_server(factory, "127.0.0.1", 0) as server:
            reader, writer = await asyncio.open_connection(*server.sockets[0].getsockname())
            assert await asyncio.wait_for(reader.read(), PATIENCE_S) == b""
            writer.close()

    asyncio.run(main())
