"""Read-only pages, for finding out what a user sent."""

from django.contrib import admin
from django.http import HttpRequest
from django.urls import reverse
from django.utils.html import format_html
from django.utils.text import Truncator

from conversations.models import Conversation, Message, Resource
from core.admin.base import ReadOnlyAdmin
from generation.media.links import link_to


@admin.register(Conversation)
class ConversationAdmin(ReadOnlyAdmin):
    list_display = ["__str__", "user", "status", "test", "transcript", "updated_at", "deleted_at"]
    list_filter = ["status", "test"]
    list_select_related = ["user"]
    search_fields = ["title", "user__username", "=id"]
    exclude = ["message_count"]
    readonly_fields = ["id", "transcript", "created_at", "updated_at"]

    @admin.display(description="Messages", ordering="message_count")
    def transcript(self, conversation: Conversation) -> str:
        messages = reverse("admin:conversations_message_changelist")
        return format_html('<a href="{}?conversation={}">{}</a>', messages, conversation.pk, conversation.message_count)


@admin.register(Message)
class MessageAdmin(ReadOnlyAdmin):
    """Reached from a conversation."""

    list_display = ["order_index", "role", "excerpt", "job", "created_at"]
    list_display_links = ["order_index", "excerpt"]
    list_select_related = ["job"]
    ordering = ["conversation_id", "order_index"]

    def has_module_permission(self, request: HttpRequest) -> bool:
        return False

    @admin.display(description="Content")
    def excerpt(self, message: Message) -> str:
        return Truncator(message.content).chars(120)


@admin.register(Resource)
class ResourceAdmin(ReadOnlyAdmin):
    list_display = ["title", "resource_type", "user", "project_id", "test", "created_at"]
    list_filter = ["resource_type", "test"]
    list_select_related = ["user"]
    search_fields = ["title", "user__username", "=id"]
    readonly_fields = ["id", "image", "related", "created_at", "updated_at"]

    def image(self, resource: Resource) -> str:
        """An external URL stays text: showing it would have the operator's browser fetch a user's address."""
        if resource.asset_id is None:
            return "-"
        return format_html('<img src="{}" alt="" style="max-height: 16rem">', link_to(resource.asset_id, ""))

    def related(self, resource: Resource) -> str:
        return ", ".join(relation.target.title for relation in resource.relations.select_related("target"))
