"""LiteLLM's proxy at its lightest: one process, a master key, and no database, so it keeps no spend and no limits."""

import json
import os
import subprocess
import sys
from pathlib import Path

import psutil

from benchmarks.rig.processes import HOST, ROOT, Service, cpu_seconds, family_of
from benchmarks.rig.upstream import CHAT_MODEL, IMAGE_MODEL, UPSTREAM_KEY, Upstream

VERSION = "1.108.22"
#: Without these it fetches files and reports usage over the internet.
OFFLINE = {
    "HF_HUB_OFFLINE": "1",
    "LITELLM_TELEMETRY_DISABLED": "true",
    "LITELLM_LOCAL_MODEL_COST_MAP": "True",
    "LITELLM_LOCAL_ANTHROPIC_BETA_HEADERS": "True",
    "LITELLM_LOCAL_AUTOROUTER_PRESETS": "True",
    "LITELLM_LOCAL_BLOG_POSTS": "True",
    "LITELLM_LOCAL_POLICY_TEMPLATES": "True",
}
#: As LiteLLM advises for production.
PRODUCTION = {"LITELLM_MODE": "PRODUCTION", "LITELLM_LOG": "ERROR"}


class LiteLlm(Service):
    name = "LiteLLM"
    key = "sk-benchmark-0123456789abcdef0123456789abcdef"

    def __init__(self, upstream: Upstream) -> None:
        self._upstream = upstream

    def set_up(self) -> None:
        self._program = _installed()
        account = {"api_base": f"{self._upstream.url}/v1", "api_key": UPSTREAM_KEY}
        config = {
            "model_list": [
                {"model_name": CHAT_MODEL, "litellm_params": {"model": "openai/gpt-4o-mini", **account}},
                {"model_name": IMAGE_MODEL, "litellm_params": {"model": "openai/gpt-image-1", **account}},
            ],
            "general_settings": {"master_key": self.key},
        }
        # JSON is YAML.
        Path(self.directory, "config.yaml").write_text(json.dumps(config))
        self.start()

    def start(self) -> None:
        command = [self._program, "--config", "config.yaml", "--host", HOST, "--port", self.port, "--num_workers", 1]
        self.process = self.spawn(command, OFFLINE | PRODUCTION)
        self.wait_until(lambda: self.answers("/health/liveliness"))

    @property
    def web_process(self) -> psutil.Process:
        return self.process

    def cpu_seconds(self) -> float:
        return cpu_seconds(*family_of(self.process))


def _installed() -> Path:
    """The `litellm` command of the virtual environment at BENCHMARK_LITELLM_ENV, which is made if it is not there."""
    home = Path(os.environ.get("BENCHMARK_LITELLM_ENV") or ROOT / "benchmarks/.litellm").resolve()
    if not (home / "bin/litellm").exists():
        print(f"Installing LiteLLM {VERSION} in {home}", flush=True)
        subprocess.run([sys.executable, "-m", "venv", home], check=True)
        subprocess.run([home / "bin/pip", "install", "--quiet", f"litellm[proxy]=={VERSION}"], check=True, timeout=1800)
    if not any(home.glob(f"lib/*/site-packages/litellm-{VERSION}.dist-info")):
        raise SystemExit(f"{home} does not hold LiteLLM {VERSION}, the release that these settings keep offline.")
    return home / "bin/litellm"
