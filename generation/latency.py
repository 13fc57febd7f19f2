"""How long each provider has lately taken over a model. Every process reads the same recorded work."""

from datetime import timedelta
from statistics import median

from django.utils import timezone

from catalog.specs import ModelSpec
from generation.models import Attempt, Call

WINDOW = timedelta(hours=1)
SAMPLES = 20


def recent(model: ModelSpec) -> dict[int, float]:
    """The median seconds of the last successes, by provider id. A provider with none is left out."""
    seconds_of = _job_seconds if model.model_type.kind in ("image", "video") else _call_seconds
    samples = {
        provider_id: seconds_of(model.model_id, provider_id)
        for provider_id in {route.provider.id for route in model.routes}
    }
    return {provider_id: median(seconds) for provider_id, seconds in samples.items() if seconds}


def _job_seconds(model_id: str, provider_id: int) -> list[float]:
    successes = Attempt.objects.filter(
        provider_id=provider_id, started_at__gt=timezone.now() - WINDOW, model_id=model_id, outcome="succeeded"
    )
    spans = successes.order_by("-started_at").values_list("started_at", "finished_at")[:SAMPLES]
    return [(finished - started).total_seconds() for started, finished in spans if finished]


def _call_seconds(model_id: str, provider_id: int) -> list[float]:
    successes = Call.objects.filter(
        provider_id=provider_id, created_at__gt=timezone.now() - WINDOW, model_id=model_id, status=Call.Status.SUCCEEDED
    )
    latencies = successes.order_by("-created_at").values_list("latency", flat=True)[:SAMPLES]
    return [seconds for seconds in latencies if seconds is not None]
