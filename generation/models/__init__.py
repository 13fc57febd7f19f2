from generation.models.assets import Asset
from generation.models.calls import Call
from generation.models.clusters import Cluster
from generation.models.idempotency import IdempotencyRecord
from generation.models.jobs import Attempt, Job
from generation.models.tallies import Tally
from generation.models.webhooks import Delivery, Webhook

__all__ = ["Asset", "Attempt", "Call", "Cluster", "Delivery", "IdempotencyRecord", "Job", "Tally", "Webhook"]
