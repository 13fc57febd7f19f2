import re
from pathlib import Path

import pytest

PAGE = Path(__file__).parents[3] / "docs" / "openai.md"


@pytest.mark.filterwarnings("ignore::DeprecationWarning")
def test_the_python_example_runs_on_a_test_key(gesso, tmp_path, monkeypatch, capsys):
    example = re.search(r"```python\n(.*?)```", PAGE.read_text(), re.DOTALL)[1]
    monkeypatch.chdir(tmp_path)
    exec(example.replace("http://127.0.0.1:8000", gesso.url).replace("YOUR_KEY", gesso.server.test_key), {})

    assert re.search(r"sandbox placeholder.*/media/", capsys.readouterr().out)
    assert (Path("kite.mp4").read_bytes()[4:8], Path("hello.mp3").read_bytes()[:3]) == (b"ftyp", b"ID3")
