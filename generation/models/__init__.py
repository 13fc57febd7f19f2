from generation.models.assets import Asset
from generation.models.clusters import Cluster
from generation.models.jobs import Attempt, Job

__all__ = ["Asset", "Attempt", "Cluster", "Job"]
