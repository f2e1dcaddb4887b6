"""Runs clang-tidy on whatever it has not yet found clean. scripts/lint calls this.

A clean result leaves a stamp: a hash of the file, every header of ours that it includes, its flags,
the checks and the tool. Stamps name no folder, so they hold for any clone. They are kept in the
user's cache, and those in .ci/tidy-stamps.txt serve a machine whose cache is empty.
"""

from __future__ import annotations

import argparse
import functools
import hashlib
import json
import os
import platform
import re
import shlex
import subprocess
import sys
import tempfile
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass, field
from pathlib import Path

ROOT = Path(__file__).resolve().parents[1]
CACHE = Path(os.environ.get("XDG_CACHE_HOME") or Path.home() / ".cache") / "platematte/tidy"
RECORDED = ROOT / ".ci/tidy-stamps.txt"
PLUGIN = ROOT / "scripts/tidy_scope.cpp"
PLUGIN_FLAGS = ["-std=c++17", "-fno-rtti", "-isystem/usr/lib/llvm-14/include"]
TIDY = ["clang-tidy-14", "--quiet"]

# Highway includes a kernel for its other targets from a system header, where nothing is reported.
# So each run has one target: the plain one, and a vector one too if the text depends on it.
PLAIN = ["-DHWY_COMPILE_ONLY_SCALAR"]
VECTOR = ["-DHWY_COMPILE_ONLY_STATIC"]
if platform.machine() == "x86_64":
    VECTOR += ["-march=haswell", "-maes"]


@dataclass
class Unit:
    """One run of clang-tidy."""

    source: Path
    flags: list[str]
    inputs: set[Path] = field(default_factory=set)

    def command(self) -> list[str]:
        return ["clang++-14", *self.flags, "-c", str(self.source)]


def output(*command: str) -> str:
    return subprocess.run(command, cwd=ROOT, check=True, stdout=subprocess.PIPE, text=True).stdout


def project_files(*patterns: str) -> list[Path]:
    names = output("git", "ls-files", "-zco", "--exclude-standard", *patterns).split("\0")
    return sorted({ROOT / name for name in names if (ROOT / name).is_file()})


@functools.cache
def tool_version() -> str:
    """Without the rest of the report, which names the CPU."""
    return " ".join(re.findall(r"version \S+", output(TIDY[0], "--version")))


def build_flags(build: Path) -> dict[Path, list[str]]:
    """Each source's flags, with absolute folders, less its output and precompiled header."""
    flags = {PLUGIN: PLUGIN_FLAGS}
    unwanted = r" -MD -MQ .*| -fdiagnostics-color=\w+| -fpch-preprocess -include \S+"
    for entry in json.loads((build / "compile_commands.json").read_text()):
        command = re.sub(unwanted, "", entry["command"])
        words = shlex.split(command[command.index(" -"):])
        flags[(build / entry["file"]).resolve()] = [
            f"-I{(build / word[2:]).resolve()}" if word.startswith("-I") else word for word in words
        ]
    return flags


def find_inputs(units: list[Unit], build: Path, jobs: int) -> None:
    """Asks the preprocessor. A unit that it cannot read is left with none, and is never stamped."""
    entries = [
        {"directory": str(build), "file": str(unit.source), "arguments": unit.command()}
        for unit in units
    ]
    with tempfile.NamedTemporaryFile("w", suffix=".json") as database:
        json.dump(entries, database)
        database.flush()
        command = ["clang-scan-deps-14", "-format=experimental-full", "-j", str(jobs)]
        command += ["-compilation-database", database.name]
        report = subprocess.run(command, check=False, capture_output=True).stdout
    by_source = {unit.source: unit for unit in units}

    @functools.cache
    def resolved(name: str) -> Path:
        return (build / name).resolve()

    for found in json.loads(report)["translation-units"]:
        by_source[Path(found["input-file"])].inputs = {
            path
            for path in map(resolved, found["file-deps"])
            if path.is_relative_to(ROOT) or path.is_relative_to(build)
        }


def list_units(sources: list[Path], build: Path, jobs: int) -> list[Unit]:
    known = build_flags(build)

    def flags(source: Path) -> list[str]:
        """A file that this build leaves out borrows its nearest neighbour's."""
        if source not in known:
            source = max(sorted(known), key=lambda near: len(os.path.commonprefix([near, source])))
        return known[source]

    def depends_on_target(path: Path) -> bool:
        return path.name != "vec-inl.h" and bool(re.search(rb"\bHWY_TARGET\b", path.read_bytes()))

    plain = [Unit(source, flags(source) + PLAIN) for source in sources]
    find_inputs(plain, build, jobs)
    vector = [
        Unit(unit.source, flags(unit.source) + VECTOR)
        for unit in plain
        if any(map(depends_on_target, unit.inputs))
    ]
    find_inputs(vector, build, jobs)
    return plain + vector


def stamp(unit: Unit, build: Path) -> str:
    def portable(text: object) -> str:
        return str(text).replace(str(build), "BUILD").replace(str(ROOT), "ROOT")

    settings = [folder / ".clang-tidy" for folder in unit.source.parents]
    files = unit.inputs | {PLUGIN} | {s for s in settings if s.is_relative_to(ROOT) and s.exists()}
    contents = sorted((portable(f), hashlib.sha256(f.read_bytes()).hexdigest()) for f in files)
    words = [portable(word) for word in [tool_version(), *TIDY, *unit.command()]]
    return hashlib.sha256(json.dumps([words, contents]).encode()).hexdigest()[:32]


def built_plugin() -> Path:
    key = hashlib.sha256(tool_version().encode() + PLUGIN.read_bytes()).hexdigest()[:32]
    library = CACHE / f"{key}.so"
    if not library.exists():
        partial = CACHE / f"{key}.{os.getpid()}"
        output("g++", *PLUGIN_FLAGS, "-shared", "-fPIC", str(PLUGIN), "-o", str(partial))
        partial.replace(library)
    return library


def check(unit: Unit, build: Path, plugin: Path) -> bool:
    before = stamp(unit, build)
    command = [*TIDY, f"--load={plugin}", str(unit.source), "--", *unit.flags]
    done = subprocess.run(command, cwd=build, check=False, capture_output=True, text=True)
    # A .clang-tidy or a plugin that it cannot read is reported, but does not change its status.
    if done.returncode != 0 or re.search("^Error", done.stderr, re.M):
        print(done.stdout + done.stderr, f"{unit.source} is not clean.", sep="", flush=True)
        return False
    # An edit during the run may not have been seen.
    if unit.inputs and stamp(unit, build) == before:
        (CACHE / before).touch()
    return True


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("build", type=Path)
    parser.add_argument("files", type=Path, nargs="*", help="a header stands for what includes it")
    parser.add_argument("--record", action="store_true", help="write .ci/tidy-stamps.txt")
    arguments = parser.parse_intermixed_args()
    build = arguments.build.resolve()
    named = {file.resolve() for file in arguments.files}
    if named and arguments.record:
        parser.error("--record takes no files")
    jobs = int(os.environ.get("PLATEMATTE_JOBS") or len(os.sched_getaffinity(0)))
    CACHE.mkdir(parents=True, exist_ok=True)

    only_sources = named and all(file.suffix == ".cpp" for file in named)
    units = list_units(sorted(named) if only_sources else project_files("*.cpp"), build, jobs)
    if named:
        units = [unit for unit in units if named & {unit.source, *unit.inputs}]
    seen = {path for unit in units for path in (unit.source, *unit.inputs)}
    unseen = sorted((named or set(project_files("*.h"))) - seen - set(project_files("pch/*.h")))
    for header in unseen:
        print(f"Nothing includes {header}, so it cannot be checked.")

    recorded = set(RECORDED.read_text().split()) if RECORDED.exists() else set()

    def is_stamped(unit: Unit) -> bool:
        key = stamp(unit, build)
        return bool(unit.inputs) and (key in recorded or (CACHE / key).exists())

    due = [unit for unit in units if not is_stamped(unit)]
    print(f"clang-tidy: {len(due)} to check, {len(units) - len(due)} unchanged", flush=True)
    results = []
    if due:
        with ThreadPoolExecutor(jobs) as pool:
            run = functools.partial(check, build=build, plugin=built_plugin())
            results = list(pool.map(run, due))
    if arguments.record:
        stamps = sorted(stamp(unit, build) for unit in units if is_stamped(unit))
        RECORDED.write_text("".join(f"{key}\n" for key in stamps))
    return 0 if all(results) and not unseen else 1


if __name__ == "__main__":
    sys.exit(main())
