from conversations.api.conversations import ConversationViewSet
from conversations.api.messages import MessageViewSet
from conversations.api.resources import RelatedResourceViewSet, ResourceViewSet
from core.routers import Router

router = Router()
router.register("conversations", ConversationViewSet, basename="conversation")
router.register("conversations/(?P<conversationId>[^/.]+)/messages", MessageViewSet, basename="message")
router.register(
    "conversations/storyboards/(?P<storyboardId>[^/.]+)/related-resources",
    RelatedResourceViewSet,
    basename="related-resource",
)
router.register("resources", ResourceViewSet, basename="resource")

urlpatterns = router.urls
