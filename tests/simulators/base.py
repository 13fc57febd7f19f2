"""What the vendor simulators share: a loopback server, a record of what it received, and one way to script faults.

A simulator imports nothing from the product. It refuses whatever its vendor is documented to refuse.
"""

import itertools
import json
import re
import secrets
import socket
import threading
import time
import traceback
from collections import deque
from dataclasses import dataclass, field
from email.parser import BytesParser
from email.policy import HTTP
from functools import cached_property
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from urllib.parse import parse_qsl, unquote, urlsplit

from tests import samples

#: How a scripted submit can go. The last three are the network's doing, and the base class acts them.
SUBMIT_OUTCOMES = (
    *("ok", "invalid", "blocked", "bad_key", "no_credit", "rate_limited", "server_error", "empty"),
    *("dropped", "bare_502", "hang"),
)
#: What a scripted poll can say. The base class acts `poll_error`, a bare 503.
TASK_STATES = ("queued", "running", "new_word", "odd_progress", "done", "failed", "blocked", "empty", "poll_error")


@dataclass
class Request:
    method: str
    path: str
    query: dict
    headers: dict
    body: bytes
    received_at: float = field(default_factory=time.monotonic)

    @cached_property
    def json(self):
        return json.loads(self.body)

    @property
    def is_multipart(self):
        return self.headers.get("content-type", "").startswith("multipart/")

    @cached_property
    def parts(self):
        """A multipart body as (name, content type of a file or None, bytes) triples."""
        head = f"Content-Type: {self.headers['content-type']}\r\n\r\n".encode()
        return [
            (
                part.get_param("name", header="content-disposition"),
                part.get_content_type() if part.get_filename() else None,
                part.get_payload(decode=True),
            )
            for part in BytesParser(policy=HTTP).parsebytes(head + self.body).iter_parts()
        ]


@dataclass
class Response:
    """`body` is JSON, bytes, or an iterator of bytes that is sent in chunks."""

    body: object
    status: int = 200
    headers: dict = field(default_factory=dict)


class Refusal(Exception):
    """Raise to answer with an error, from however deep in a check."""

    def __init__(self, response):
        self.response = response


class Dropped(Exception):
    """Raise to close the connection without (the rest of) an answer."""


@dataclass
class Task:
    id: str
    states: deque
    details: dict
    state: str = "queued"


class Simulator:
    """Subclasses list `routes` as (method, path pattern, method name) and check the key in `authenticate`.

    A submit handler validates its request and then acts on `self.accept(request)`. A poll handler acts on
    `self.advance(request, task)`. A cancel handler appends its request to `self.cancels`.
    """

    adapter = None
    routes = ()

    def __init__(self, key=None):
        self.key = key or f"sim-{secrets.token_hex(12)}"
        self.requests, self.submits, self.polls, self.cancels, self.downloads = [], [], [], [], []
        #: Requests that failed validation or authentication, with the answer that each got.
        self.refusals = []
        self.tasks, self.files = {}, {}
        self.image, self.video = samples.image(64, 48), samples.video()
        #: How many images a successful reply holds at most, whatever was asked for.
        self.image_limit = None
        self.submit_delay = 0
        self.failing_downloads = 0
        self.task_states = ["running", "done"]
        self.retry_after = 1
        self.released = threading.Event()
        self._outcomes, self._numbers = deque(), itertools.count(1)

    # Scripting.

    def script(self, *outcomes):
        """Decide how the next submits go; later ones succeed. `hang` waits for `released`, then succeeds."""
        assert set(outcomes) <= set(SUBMIT_OUTCOMES)
        self._outcomes.extend(outcomes)

    def script_tasks(self, *states):
        """Decide what the polls of each new task say, in order. The last state repeats."""
        assert set(states) <= set(TASK_STATES)
        self.task_states = list(states)

    # For subclasses.

    def authenticate(self, request):
        raise NotImplementedError

    def accept(self, request):
        """Record a valid submit and return its scripted outcome."""
        self.submits.append(request)
        outcome = self._outcomes.popleft() if self._outcomes else "ok"
        time.sleep(self.submit_delay)
        if outcome == "dropped":
            raise Dropped
        if outcome == "bare_502":
            raise Refusal(Response(b"<html>502 Bad Gateway</html>", 502, {"Content-Type": "text/html"}))
        if outcome == "hang":
            self.released.wait(120)
            return "ok"
        return outcome

    def new_task(self, id_format="task-{}", **details):
        task = Task(id_format.format(next(self._numbers)), deque(self.task_states), details)
        self.tasks[task.id] = task
        return task

    def advance(self, request, task):
        """Record a poll and return the task's next scripted state."""
        self.polls.append(request)
        state = task.states.popleft() if len(task.states) > 1 else task.states[0]
        if state == "poll_error":
            raise Refusal(Response(b"Service Unavailable", 503))
        task.state = state
        return state

    def image_count(self, asked):
        return min(asked, self.image_limit or asked)

    def publish(self, content):
        """Serve bytes without a key, as a vendor's CDN would, and return their URL."""
        path = f"/files/{next(self._numbers)}"
        self.files[path] = content
        return self.url + path

    def download(self, request, content):
        self.downloads.append(request)
        if self.failing_downloads:
            self.failing_downloads -= 1
            return Response(b"Service Unavailable", 503)
        return Response(content, headers={"Content-Type": "application/octet-stream"})

    def not_found(self, request):
        return Response(b"Not Found", 404)

    # The server.

    def respond(self, request):
        self.requests.append(request)
        if request.path in self.files:
            return self.download(request, self.files[request.path])
        try:
            self.authenticate(request)
            for method, pattern, handler in self.routes:
                if request.method == method and (match := re.fullmatch(pattern, request.path)):
                    return getattr(self, handler)(request, *match.groups())
            raise Refusal(self.not_found(request))
        except Refusal as refusal:
            if not any(request is seen for seen in (*self.submits[-500:], *self.polls[-500:])):
                self.refusals.append((request, refusal.response))
            return refusal.response

    def __enter__(self):
        self._server = _Server(("127.0.0.1", 0), _Handler)
        self._server.simulator, self._server.sockets = self, set()
        self.url = f"http://127.0.0.1:{self._server.server_port}"
        threading.Thread(target=self._server.serve_forever, args=(0.005,), daemon=True).start()
        return self

    def __exit__(self, *exception):
        self.released.set()
        self._server.shutdown()
        self._server.server_close()
        for connection in list(self._server.sockets):
            try:
                connection.shutdown(socket.SHUT_RDWR)
            except OSError:
                continue


class _Server(ThreadingHTTPServer):
    request_queue_size = 1024


class _Handler(BaseHTTPRequestHandler):
    protocol_version = "HTTP/1.1"
    disable_nagle_algorithm = True

    def handle(self):
        self.server.sockets.add(self.connection)
        try:
            super().handle()
        except (Dropped, ConnectionError):
            pass
        finally:
            self.server.sockets.discard(self.connection)

    def answer(self):
        target = urlsplit(self.path)
        headers = {name.lower(): value for name, value in self.headers.items()}
        body = self.rfile.read(int(headers.get("content-length", 0)))
        request = Request(self.command, unquote(target.path), dict(parse_qsl(target.query)), headers, body)
        try:
            response = self.server.simulator.respond(request)
        except Dropped:
            raise
        except Exception:
            response = Response(traceback.format_exc().encode(), 599)
            self.server.simulator.refusals.append((request, response))
        self.write(response)

    do_GET = do_POST = do_PUT = do_DELETE = answer

    def write(self, response):
        body, headers = response.body, dict(response.headers)
        if isinstance(body, dict | list):
            body = json.dumps(body).encode()
            headers.setdefault("Content-Type", "application/json")
        whole = isinstance(body, bytes)
        headers |= {"Content-Length": str(len(body))} if whole else {"Transfer-Encoding": "chunked"}
        self.send_response(response.status)
        for name, value in headers.items():
            self.send_header(name, value)
        self.end_headers()
        if whole:
            self.wfile.write(body)
            return
        for chunk in filter(None, body):
            self.wfile.write(b"%x\r\n%s\r\n" % (len(chunk), chunk))
        self.wfile.write(b"0\r\n\r\n")

    def log_message(self, *arguments):
        pass
