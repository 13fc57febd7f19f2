"""The shipped catalog as values, read without a database, and the simulators of its vendors."""

from datetime import date

from catalog.model_table import shipped_models
from tests.simulators.aihubmix import AiHubMixSimulator
from tests.simulators.ark import ArkSimulator
from tests.simulators.dashscope import DashScopeSimulator
from tests.simulators.fal import FalSimulator
from tests.simulators.gemini import GeminiSimulator
from tests.simulators.newapi import NewApiSimulator
from tests.simulators.openai import OpenAiSimulator
from tests.simulators.replicate import ReplicateSimulator
from tests.simulators.vidu import ViduSimulator

BEFORE_ANY_RETIREMENT = date(2025, 1, 1)
SIMULATORS = {
    simulator.adapter: simulator
    for simulator in (
        *(AiHubMixSimulator, ArkSimulator, DashScopeSimulator, FalSimulator, GeminiSimulator),
        *(NewApiSimulator, OpenAiSimulator, ReplicateSimulator, ViduSimulator),
    )
}
MODELS = shipped_models()
VISUAL_MODELS = [model for model in MODELS if model.model_type.kind in ("image", "video")]
