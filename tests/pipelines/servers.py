"""Real servers on loopback, and a `platematte watch` to listen to."""

import http.client
import http.server
import json
import queue
import re
import shutil
import signal
import socket
import ssl
import subprocess
import threading
import time

from media import BUILD, PROGRAM, run


def free_port():
    with socket.socket() as probe:
        probe.bind(("127.0.0.1", 0))
        return probe.getsockname()[1]


class Process:
    """A child whose lines can be waited for."""

    def __init__(self, *command, **options):
        self.process = subprocess.Popen(
            [str(word) for word in command],
            stdout=subprocess.PIPE,
            stderr=subprocess.PIPE,
            text=True,
            **options,
        )
        self.lines, self.errors, self.unread = [], [], queue.Queue()
        self.readers = [
            threading.Thread(target=self._read, args=(self.process.stdout, self.lines)),
            threading.Thread(target=self._read, args=(self.process.stderr, self.errors)),
        ]
        for reader in self.readers:
            reader.start()

    def _read(self, stream, lines):
        for line in stream:
            lines.append(line.strip())
            self.unread.put(line.strip())

    def wait_for(self, *words, timeout=90):
        """The next line, of either stream, that has all the words in it."""
        deadline = time.monotonic() + timeout
        while True:
            try:
                line = self.unread.get(timeout=max(deadline - time.monotonic(), 0))
            except queue.Empty:
                raise AssertionError(f"no {words} in {self.lines[-9:]} {self.errors}") from None
            if all(word in line for word in words):
                return line

    def send(self, number):
        self.process.send_signal(number)

    def stop(self, number=signal.SIGKILL):
        self.send(number)
        status = self.process.wait(timeout=60)
        for reader in self.readers:
            reader.join()
        return status

    def __enter__(self):
        return self

    def __exit__(self, *_):
        self.stop()


class Watch(Process):
    def __init__(self, *arguments, **options):
        super().__init__(PROGRAM, "watch", *arguments, **options)

    def event(self, name, camera="", timeout=90):
        line = self.wait_for(f'"event":"{name}"', f'"camera":"{camera}', timeout=timeout)
        return json.loads(line)


class Served(Watch):
    """One with a page."""

    def __init__(self, *arguments, **options):
        super().__init__(*arguments, **options)
        notice = eventually(lambda: re.search(r"page is at .*:(\d+)/", "\n".join(self.errors)))
        self.port = int(notice[1])

    def get(self, path, method="GET", body=None, **headers):
        connection = http.client.HTTPConnection("127.0.0.1", self.port, timeout=60)
        connection.request(method, path, body, headers)
        response = connection.getresponse()
        response.body = response.read()
        connection.close()
        return response

    def json(self, path):
        return json.loads(self.get(path).body)


def rtsp_camera(port, width=320, height=180, password=None):
    login = [password] if password else []
    camera = Process(BUILD / "tests/rtsp-camera", port, width, height, *login)
    camera.wait_for("ready")
    return camera


def broker(port, folder, more=""):
    settings = folder / "mosquitto.conf"
    # Run by root, it would otherwise become a user who cannot read the test's files.
    settings.write_text(f"user root\nallow_anonymous true\nlistener {port} 127.0.0.1\n{more}")
    server = Process(shutil.which("mosquitto") or "/usr/sbin/mosquitto", "-c", settings)
    server.wait_for("running")
    return server


def subscriber(port):
    return Process("mosquitto_sub", "-h", "127.0.0.1", "-p", port, "-v", "-t", "#")


def certificate(folder, name):
    """A self-signed certificate for a host name, with its key in the same file."""
    path = folder / f"{name}.pem"
    key = ["-newkey", "ec", "-pkeyopt", "ec_paramgen_curve:P-256", "-nodes", "-keyout", "-"]
    path.write_bytes(run("openssl", "req", "-x509", *key, "-subj", f"/CN={name}").stdout)
    return path


def tls_context(pem):
    context = ssl.SSLContext(ssl.PROTOCOL_TLS_SERVER)
    context.load_cert_chain(pem)
    return context


class HttpServer:
    """Answers each request, on a thread of its own, with `self.answer(handler)`."""

    def __init__(self, pem=None):
        class Handler(http.server.BaseHTTPRequestHandler):
            def do_GET(handler):
                try:
                    self.answer(handler)
                except OSError:
                    pass

            do_POST = do_GET

            def log_message(*_):
                pass

        self.closed = threading.Event()
        self.server = http.server.ThreadingHTTPServer(("127.0.0.1", 0), Handler)
        if pem:
            self.server.socket = tls_context(pem).wrap_socket(self.server.socket, server_side=True)
        self.port = self.server.server_address[1]
        self.url = f"{'https' if pem else 'http'}://127.0.0.1:{self.port}/path"

    def __enter__(self):
        threading.Thread(target=self.server.serve_forever, args=[0.05]).start()
        return self

    def __exit__(self, *_):
        self.closed.set()
        self.server.shutdown()
        self.server.server_close()


class MjpegCamera(HttpServer):
    """Sends the pictures in `script`, and otherwise `picture`, ten a second. None is a pause."""

    def __init__(self, picture, pem=None):
        super().__init__(pem)
        self.picture, self.script, self.connections = picture, [], 0

    def answer(self, handler):
        self.connections += 1
        handler.send_response(200)
        handler.send_header("Content-Type", "multipart/x-mixed-replace; boundary=frame")
        handler.end_headers()
        while not self.closed.wait(0.1):
            if picture := self.script.pop(0) if self.script else self.picture:
                head = f"--frame\r\nContent-Type: image/jpeg\r\nContent-Length: {len(picture)}"
                handler.wfile.write(head.encode() + b"\r\n\r\n" + picture + b"\r\n")


class WebPage(HttpServer):
    """A camera that answers with something other than video."""

    def __init__(self, status=200, kind="text/html", body=b"<!DOCTYPE html><html>Log in</html>"):
        super().__init__()
        self.status, self.kind, self.body = status, kind, body

    def answer(self, handler):
        handler.send_response(self.status)
        handler.send_header("Content-Type", self.kind)
        handler.send_header("Content-Length", len(self.body))
        handler.end_headers()
        handler.wfile.write(self.body)


class Receiver(HttpServer):
    """A webhook's other end. It answers with each of `statuses`, and then with 204."""

    def __init__(self, *statuses, pem=None):
        super().__init__(pem)
        self.statuses, self.events, self.headers = list(statuses), [], None

    def answer(self, handler):
        body = handler.rfile.read(int(handler.headers["Content-Length"]))
        status = self.statuses.pop(0) if self.statuses else 204
        if status == 204:
            self.events.append(json.loads(body))
        self.headers = handler.headers
        handler.send_response(status)
        handler.end_headers()


def eventually(condition, timeout=90):
    """The first true value of condition()."""
    deadline = time.monotonic() + timeout
    while not (value := condition()):
        assert time.monotonic() < deadline
        time.sleep(0.1)
    return value
