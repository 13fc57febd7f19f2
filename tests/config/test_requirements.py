import re
from pathlib import Path

ROOT = Path(__file__).parents[2]


def test_every_python_gets_the_versions_that_the_tests_ran_with():
    pins = [line for line in (ROOT / "requirements.txt").read_text().splitlines() if "==" in line and line[0] != "#"]

    assert set(pins) <= set((ROOT / "requirements-dev.txt").read_text().splitlines())
    assert len({re.match(r"[\w.-]+", pin)[0] for pin in pins}) == len(pins) > 20
