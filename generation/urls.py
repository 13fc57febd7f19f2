from core.routers import Router
from generation.jobs.views import JobViewSet
from generation.webhooks.views import WebhookViewSet

router = Router()
router.register("jobs", JobViewSet, basename="job")
router.register("webhooks", WebhookViewSet, basename="webhook")

urlpatterns = router.urls
