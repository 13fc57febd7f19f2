from django.urls import include, path

from core.routers import Router
from generation.media.views import AssetViewSet, follow_link

router = Router()
router.register("assets", AssetViewSet, basename="asset")

urlpatterns = [
    path("api/v1/ai/", include(router.urls)),
    path("media/<path:file>", follow_link, name="media"),
]
