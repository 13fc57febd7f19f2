"""The assistant under /ai: its models and prompts. The providers `newapi` and `intent` read their own variables."""

from pathlib import Path

from config.settings.environment import DATA_DIR, env


def _text(variable: str, default: str) -> str:
    return env.str(variable, "").strip() or default


AI_DEFAULT_HUMANITIES_MODEL = _text("AI_DEFAULT_HUMANITIES_MODEL", "ernie-4.5-turbo-vl")
AI_STEM_MODEL = _text("AI_STEM_MODEL", "qwen3-235b-a22b-thinking-2507")
AI_VISION_MODEL = _text("AI_VISION_MODEL", "ernie-4.5-turbo-vl")
AI_CODE_MODEL = _text("AI_CODE_MODEL", "qwen3-coder-plus")
AI_T2I_MODEL = _text("AI_T2I_MODEL", "Doubao-seedream-3-0-t2i")
AI_T2V_MODEL = _text("AI_T2V_MODEL", "Doubao-seedance-1-0-pro")
# Empty means that there is none.
AI_INTENT_MODEL = env.str("AI_INTENT_MODEL", "claude-sonnet-4-20250514").strip()
AI_LEFT_CHAT_BY_CLAUDE = env.bool("AI_LEFT_CHAT_BY_CLAUDE", False)

# Only a clear "no" opens the routes: `env.bool` would read a typo or an empty value as false.
AI_REQUIRE_AUTH = _text("AI_REQUIRE_AUTH", "true").lower() not in ("false", "0", "no", "off")
GESSO_ANONYMOUS_USER = _text("GESSO_ANONYMOUS_USER", "anonymous")

GESSO_INTENT_TIMEOUT = env.float("GESSO_INTENT_TIMEOUT", 10)
GESSO_PROMPTS_DIR = Path(_text("GESSO_PROMPTS_DIR", str(DATA_DIR / "prompts"))).expanduser()
