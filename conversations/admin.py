"""Read-only pages, for finding out what a user sent."""

from django.contrib import admin
from django.http import HttpRequest
from django.utils.html import format_html
from unfold.decorators import display

from conversations.models import Conversation, Message, Resource
from core.admin.base import CommonColumns, ReadOnlyAdmin
from core.admin.display import NOTHING, counted, excerpt, link, list_url, moment, url_of
from generation.admin.spending import ModeFilter
from generation.media.links import link_to
from generation.models import Job


class SentAdmin(CommonColumns, ReadOnlyAdmin):
    @display(ordering="updated_at")
    def updated(self, row: Conversation | Resource) -> str:
        return moment(row.updated_at)


@admin.register(Conversation)
class ConversationAdmin(SentAdmin):
    list_display = ["__str__", "user", "status", "mode", "transcript", "updated", "deleted"]
    list_filter = ["status", ModeFilter]
    list_select_related = ["user"]
    search_fields = ["title", "user__username", "=id"]
    search_help_text = "Search by title, user or id"
    empty_help_text = "Users start them through the API, or in the playground."
    fields = [
        *("title", "transcript", "user", "mode", "status", "created", "updated", "deleted", "id"),
        *("project_id", "target_type", "target_id", "tag_id", "media_type"),
    ]

    @display(description="Messages", ordering="message_count")
    def transcript(self, conversation: Conversation) -> str:
        return link(list_url(Message, conversation=conversation.pk), counted(conversation.message_count, "message"))

    @display(ordering="deleted_at")
    def deleted(self, conversation: Conversation) -> str:
        return moment(conversation.deleted_at)


@admin.register(Message)
class MessageAdmin(SentAdmin):
    """Reached from a conversation."""

    list_display = ["order_index", "role", "beginning", "its_job", "created"]
    list_display_links = ["order_index", "beginning"]
    ordering = ["conversation_id", "order_index"]
    fields = ["conversation", "order_index", "role", "content", "meta_data", "job", "created"]

    def has_module_permission(self, request: HttpRequest) -> bool:
        return False

    @display(description="Content")
    def beginning(self, message: Message) -> str:
        return excerpt(message.content) or NOTHING

    @display(description="Job")
    def its_job(self, message: Message) -> str:
        return link(url_of(Job(pk=message.job_id)), str(message.job_id)[:8]) if message.job_id else NOTHING


@admin.register(Resource)
class ResourceAdmin(SentAdmin):
    list_display = ["title", "resource_type", "user", "project_id", "mode", "created"]
    list_filter = ["resource_type", ModeFilter]
    list_select_related = ["user"]
    search_fields = ["title", "user__username", "=id"]
    search_help_text = "Search by title, user or id"
    empty_help_text = "A resource is a character, scene or prop that a user has saved, to mention in prompts."
    fields = [
        *("title", "resource_type", "image", "external_url", "related", "user", "mode"),
        *("created", "updated", "id", "project_id", "asset"),
    ]

    def image(self, resource: Resource) -> str:
        """An external URL stays text: showing it would have the operator's browser fetch a user's address."""
        if resource.asset_id is None:
            return NOTHING
        return format_html('<img src="{}" alt="" style="max-height: 16rem">', link_to(resource.asset_id, ""))

    def related(self, resource: Resource) -> str:
        return ", ".join(relation.target.title for relation in resource.relations.select_related("target")) or NOTHING
