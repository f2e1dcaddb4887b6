"""Prints "N passed, N failed" for the last `meson test` in a build: count_tests.py BUILD

Every skipped test is listed, and is a failure unless it waits for a full run. Each of Meson's tests
leaves its cases in the JUnit report BUILD/NAME.xml; one that leaves none is a single case.
"""

import json
import os
import sys
from collections.abc import Iterator
from pathlib import Path
from xml.etree import ElementTree

FULL_ONLY = "needs PLATEMATTE_FULL=1"


def outcomes(report: Path) -> Iterator[bool]:
    """Whether each case passed."""
    for case in ElementTree.parse(report).iter("testcase"):
        name = f"{case.get('classname')}.{case.get('name')}"
        skipped = case.find("skipped")
        if case.find("failure") is not None or case.find("error") is not None:
            print(f"Failed: {name}")
            yield False
        elif skipped is None and case.get("status") != "notrun":
            yield True
        else:
            reason = "disabled" if skipped is None else " ".join(skipped.get("message", "").split())
            if reason.endswith(FULL_ONLY) and os.environ.get("PLATEMATTE_FULL") != "1":
                print(f"Left to a full run: {name}")
            else:
                print(f"Skipped, which is a failure: {name}: {reason}")
                yield False


def main() -> int:
    build = Path(sys.argv[1])
    results: list[bool] = []
    for line in (build / "meson-logs/testlog.json").read_text().splitlines():
        test = json.loads(line)
        name = test["name"].split(" / ")[-1]
        report = build / f"{name}.xml"
        cases = list(outcomes(report)) if report.exists() else [test["result"] == "OK"]
        # A program can fail after its last case, as when it leaks.
        if not cases or (all(cases) and test["result"] != "OK"):
            cases.append(False)
        print(f"{name}: {sum(cases)} of {len(cases)} in {test['duration']:.0f} s")
        results += cases
    print(f"{sum(results)} passed, {results.count(False)} failed")
    return 0 if results and all(results) else 1


if __name__ == "__main__":
    sys.exit(main())
