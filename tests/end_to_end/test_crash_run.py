import subprocess
import sys
from pathlib import Path

import pytest


@pytest.mark.postgres
def test_a_small_crash_run_loses_nothing_and_repeats_nothing():
    flags = ["--jobs=100", "--kills=5", "--gap=2", "--lease=5", "--seed=7", "--timeout=180"]

    run = subprocess.run(
        [sys.executable, "-m", "benchmarks.crash_run", *flags],
        cwd=Path(__file__).parents[2],
        capture_output=True,
        text=True,
    )

    assert run.returncode == 0, run.stdout + run.stderr
    assert "100 jobs: {'succeeded': " in run.stdout
    assert run.stdout.count("work resumed after") == 6
