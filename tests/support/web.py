"""`lvsvc web` as a process, and requests to it as its page makes them."""

import json
import re
import socket
import subprocess
from contextlib import closing, contextmanager
from http.client import HTTPConnection
from typing import NamedTuple

from support.boards import bus, led, lv, table
from support.daemon import LVSVC
from support.waiting import PATIENCE_S, wait_for

# Each tile is one column of the sign.
BOARD = (
    bus(budget_ma=2000)
    + lv(count=8, current_ma=20)
    + bus("front", "i2c")
    + lv("lamp", bus="front")
    + led("rgb:status", "lamp", {"red": "R1", "green": "B1", "blue": "G1"})
    + table("group", "face", leds=["bus/sign"], height=8, columns=True)
    + table("scene", "open", target="face", color="#000040")
    + table("scene", "alarm", target="tile0", color="red", priority=10)
)


class Answer(NamedTuple):
    status: int
    text: str
    headers: dict


class Web:
    def __init__(self, daemon, *flags, token=None):
        self.daemon, self.token, self.port = daemon, token, 0
        self._flags = [*map(str, flags)]
        self._log = daemon.folder / f"web-{id(self)}.log"

    def __enter__(self):
        """A second start takes the same port."""
        command = [*LVSVC, "web", "--session", "--port", str(self.port), *self._flags]
        with self._log.open("w") as log:
            self.process = subprocess.Popen(command, env=self.daemon.env, stdout=log, stderr=log)

        def announced():
            assert self.process.poll() is None, self.log
            return re.search(r"the page is at http://\S+:(\d+)/", self.log)

        self.port = int(wait_for(announced)[1])
        self.url = f"http://127.0.0.1:{self.port}/"
        return self

    def __exit__(self, *exception):
        self.process.terminate()
        try:
            assert self.process.wait(PATIENCE_S) == 0, self.log
        finally:
            self.process.kill()
        assert "Traceback" not in self.log, self.log

    @property
    def log(self):
        return self._log.read_text()

    def connect(self):
        return closing(HTTPConnection("127.0.0.1", self.port, timeout=PATIENCE_S))

    @contextmanager
    def socket(self):
        with socket.create_connection(("127.0.0.1", self.port), PATIENCE_S) as connected:
            yield connected

    def request(self, path, body=None, on=None, **headers):
        """It posts if there is a body. A header that is None is left out."""
        if on is None:
            with self.connect() as connection:
                return self.request(path, body, connection, **headers)
        usual = {"Content_Type": "application/json"}
        usual["Authorization"] = self.token and f"Bearer {self.token}"
        sent = {k.replace("_", "-"): v for k, v in (usual | headers).items() if v is not None}
        data = json.dumps(body) if isinstance(body, dict) else body
        on.request("GET" if body is None else "POST", path, data, sent)
        response = on.getresponse()
        return Answer(response.status, response.read().decode(), dict(response.headers))

    def post(self, action, /, **fields):
        answer = self.request(f"/api/{action}", fields)
        assert answer.status == 200, answer.text
        return json.loads(answer.text)


class Viewer:
    """Keeps the parts that it has been sent, as the page does."""

    def __init__(self, web, target=""):
        self._web, self.target = web, target
        self.seen, self.parts = {}, {}

    def look(self):
        news = self._web.post("news", seen=self.seen, target=self.target)
        self.seen |= {name: tag for name, (tag, _) in news.items()}
        self.parts |= {name: value for name, (_, value) in news.items()}
        return news

    def wait_for(self, name, condition):
        wait_for(lambda: self.look() is not None and name in self.parts and condition(self[name]))

    def __getitem__(self, name):
        return self.parts[name]
