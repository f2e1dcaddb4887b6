"""Real servers on loopback, and a `platematte watch` to listen to."""

import json
import queue
import shutil
import signal
import socket
import subprocess
import threading
import time

from media import BUILD, PROGRAM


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


def rtsp_camera(port, width=320, height=180, password=None):
    login = [password] if password else []
    camera = Process(BUILD / "tests/rtsp-camera", port, width, height, *login)
    camera.wait_for("ready")
    return camera


def broker(port, folder):
    settings = folder / "mosquitto.conf"
    settings.write_text(f"listener {port} 127.0.0.1\nallow_anonymous true\n")
    server = Process(shutil.which("mosquitto") or "/usr/sbin/mosquitto", "-c", settings)
    server.wait_for("running")
    return server


def subscriber(port):
    return Process("mosquitto_sub", "-h", "127.0.0.1", "-p", port, "-v", "-t", "#")
