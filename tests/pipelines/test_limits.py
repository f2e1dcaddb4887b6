"""Limits, memory that runs out, and leaks."""

import os
import re
import resource
import shutil
import struct
import zlib

import pytest
from media import BUILD, PROGRAM, cut, run

# OpenCV may load a threaded OpenBLAS, which hangs or stops under a cap before our code has run.
ENVIRONMENT = dict(os.environ, OPENBLAS_NUM_THREADS="1")


def capped(megabytes):
    """The C library reserves address space for each thread unless it has one arena."""
    return {
        "preexec_fn": lambda: resource.setrlimit(resource.RLIMIT_AS, (megabytes << 20,) * 2),
        "env": dict(ENVIRONMENT, MALLOC_ARENA_MAX="1"),
        "check": False,
    }


def launch(line, **options):
    return run("gst-launch-1.0", *line.split(), **options)


def test_a_small_png_that_declares_60000_a_side_is_refused_under_a_memory_cap(clip, tmp_path):
    def chunk(body):
        return struct.pack(">I", len(body) - 4) + body + struct.pack(">I", zlib.crc32(body))

    header = b"IHDR" + struct.pack(">IIBBBBB", 60000, 60000, 8, 2, 0, 0, 0)
    chunks = map(chunk, (header, b"IDAT" + zlib.compress(bytes(1000)), b"IEND"))
    (tmp_path / "huge.png").write_bytes(b"\x89PNG\r\n\x1a\n" + b"".join(chunks))
    for done in (
        launch("videotestsrc ! platematte plate=huge.png ! fakesink", cwd=tmp_path, **capped(300)),
        cut("huge.png", "out.png", "--plate", clip.plate, cwd=tmp_path, **capped(300)),
    ):
        assert done.returncode > 0
        assert "60000x60000 is past the limit" in done.stderr


def test_a_frame_past_the_limit_is_refused_before_anything_is_allocated():
    caps = "video/x-raw,format=GRAY8,width=16384,height=16384,framerate=1/1"
    # gst-launch can miss an error that comes before its main loop runs.
    source = "fakesrc num-buffers=1 ! identity sleep-time=1000000"
    done = launch(f"{source} ! {caps} ! platematte ! fakesink", **capped(300))
    assert done.returncode > 0
    assert "16384x16384 is past the limit" in done.stderr


@pytest.mark.parametrize("megabytes", [900, 1550])
def test_running_out_of_memory_is_a_bus_error(megabytes):
    """The source takes 512 MB, the output 512 MB and the plate 768 MB. Each cap stops one."""
    source = "videotestsrc num-buffers=1 ! video/x-raw,format=GRAY8,width=16000,height=8000"
    done = launch(f"{source} ! platematte window=1 threads=1 ! fakesink", **capped(megabytes))
    assert done.returncode > 0
    assert "Out of memory" in done.stderr


def test_the_library_fails_cleanly_wherever_memory_runs_out(tmp_path):
    """Some of these caps leave no room for a thread's stack."""
    frame = bytes(range(256)) * 3 * 16
    (tmp_path / "plate").write_bytes(frame)
    # With more CPUs, oneTBB's workers start each other, and cannot report a failure.
    cpus = ",".join(map(str, sorted(os.sched_getaffinity(0))[:2]))
    command = "taskset", "-c", cpus, BUILD / "examples/matte-frames", 64, 64, tmp_path / "plate"
    runs = [run(*command, input=frame * 4, **capped(megabytes)) for megabytes in range(16, 90)]
    assert {done.returncode for done in runs} == {0, 1}
    assert any("cannot start a thread" in done.stderr for done in runs)


@pytest.mark.skipif(os.geteuid() != 0, reason="needs a user whose threads are all ours")
@pytest.mark.parametrize("name", ["out.mov", "out.webm"])
def test_under_a_cap_on_threads_cut_says_so(clip, tmp_path, name):
    stranger = {"user": 1_000_000 + os.getpid(), "cwd": tmp_path, "check": False}
    tmp_path.chmod(0o777)
    if run("test", "-x", PROGRAM, **stranger).returncode != 0:
        pytest.skip("other users cannot reach the build")
    shutil.copy(clip.phone, tmp_path)
    shutil.copy(os.environ.get("GST_REGISTRY", os.devnull), tmp_path / "registry.bin")
    # With more CPUs, oneTBB's workers start each other, and cannot report a failure.
    cpus = ",".join(map(str, sorted(os.sched_getaffinity(0))[:2]))
    command = ["taskset", "-c", cpus, PROGRAM, "cut", "phone.mp4", name, "--plate-at", 0]
    environment = dict(ENVIRONMENT, GST_REGISTRY="registry.bin", GST_REGISTRY_UPDATE="no")
    for cap in range(1, 1000):
        done = run("prlimit", f"--nproc={cap}", *command, env=environment, **stranger)
        if done.returncode == 0:
            break
        assert done.returncode == 1 and "cannot start a thread" in done.stderr, cap
    assert cap > 4 and (tmp_path / name).exists()


def test_the_leak_tracer_finds_nothing_after_the_stress_and_fault_tests():
    environment = dict(os.environ, GST_TRACERS="leaks", GST_DEBUG="GST_TRACER:7")
    chosen = "--gtest_filter=Stress*:Downstream*:Flow*:Objects*:Properties*:Plate.*"
    done = run(BUILD / "tests/element-tests", chosen, env=environment)
    assert "object-alive.class" in done.stderr
    assert not re.findall(r"object-alive, type-name=\(string\)\w.*", done.stderr)
