import re
from pathlib import Path

from tests.server import Server

ROOT = Path(__file__).parents[2]
#: Set by `gesso serve` for its own web processes.
INTERNAL = {"GESSO_WEB_PROCESS"}


def test_every_variable_is_documented():
    source = "".join(path.read_text() for path in (ROOT / "config/settings").glob("*.py"))
    manual = (ROOT / "docs/settings.md").read_text() + (ROOT / "docs/assistant.md").read_text()

    variables = set(re.findall(r'(?:env\.\w+|comma_list)\(\s*"([A-Z0-9_]+)"', source)) - INTERNAL

    assert len(variables) > 40
    assert {name for name in variables if f"`{name}`" not in manual} == set()


def test_the_documented_proxy_settings_pass_the_deployment_check_and_serve_https_links():
    block = re.search(r"## Behind a TLS proxy\n\n```sh\n(.*?)```", (ROOT / "docs/deployment.md").read_text(), re.DOTALL)
    proxied = {"Host": "gesso.example.com", "X-Forwarded-Proto": "https"}

    with Server(**dict(line.split("=") for line in block[1].splitlines())) as server:
        assert "no issues" in server.run("check", "--deploy", "--fail-level", "WARNING")
        server.start()
        api = server.client(server.test_key)
        body = {"modelId": "gemini-2.5-flash-image", "prompt": "A kite"}
        job = api.post("jobs?wait=60", json=body, headers=proxied).json()
        plain = api.get("credits", headers={"Host": "gesso.example.com"}, allow_redirects=False)
        login = api.get("/admin/login/", headers=proxied)

    assert job["outputs"][0]["url"].startswith("https://gesso.example.com/media/")
    assert plain.headers["Location"] == "https://gesso.example.com/api/v1/ai/credits"
    assert "Secure" in login.headers["Set-Cookie"]
