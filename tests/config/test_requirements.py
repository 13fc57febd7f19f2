import re
from pathlib import Path


def pins(name):
    return re.findall(r"^([\w.-]+)==(\S+)", (Path(__file__).parents[2] / name).read_text(), re.MULTILINE)


def test_every_python_gets_the_versions_that_the_tests_ran_with():
    running = pins("requirements.txt")

    assert len(dict(running)) == len(running) > 20
    assert set(running) <= set(pins("requirements-dev.txt"))
