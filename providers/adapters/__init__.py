"""One adapter class per wire protocol."""

from django.conf import settings
from django.utils.module_loading import import_string

from providers.adapters.base import Adapter

BUILT_IN = {
    "aihubmix": "providers.adapters.aihubmix.AiHubMixAdapter",
    "ark": "providers.adapters.ark.ArkAdapter",
    "dashscope": "providers.adapters.dashscope.DashScopeAdapter",
    "fal": "providers.adapters.fal.FalAdapter",
    "gemini": "providers.adapters.gemini.GeminiAdapter",
    "newapi": "providers.adapters.newapi.NewApiAdapter",
    "openai": "providers.adapters.openai.OpenAiAdapter",
    "replicate": "providers.adapters.replicate.ReplicateAdapter",
    "vidu": "providers.adapters.vidu.ViduAdapter",
}


def adapter_names() -> list[str]:
    return sorted(_paths())


def adapter_class(name: str) -> type[Adapter]:
    return import_string(_paths()[name])


def _paths() -> dict[str, str]:
    return BUILT_IN | {import_string(path).name: path for path in settings.GESSO_EXTRA_ADAPTERS}
