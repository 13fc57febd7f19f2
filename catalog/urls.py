from catalog.api.views import ModelViewSet
from core.routers import Router

router = Router()
router.register("models", ModelViewSet, basename="model")

# An id may hold slashes, so the routes that go on after it have to be tried first.
urlpatterns = router.urls[::-1]
