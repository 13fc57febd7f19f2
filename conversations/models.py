import uuid
from datetime import datetime

from django.db import models
from django.db.models import Q
from django.utils import timezone

from accounts.models import User
from conversations.labels import LabelColumn
from generation.models import Asset, Job

LONGEST_TITLE = 255
NOT_DELETED = Q(deleted_at=None)


class Conversation(models.Model):
    class Status(models.TextChoices):
        ACTIVE = "active"
        ARCHIVED = "archived"

    id = models.UUIDField(primary_key=True, default=uuid.uuid4, editable=False)
    user = models.ForeignKey(User, models.PROTECT, related_name="conversations", db_index=False)
    test = models.BooleanField(default=False, help_text="Nothing in it was made live.")
    title = models.CharField(max_length=LONGEST_TITLE, blank=True)
    status = models.CharField(max_length=10, choices=Status, default=Status.ACTIVE)
    project_id = LabelColumn(null=True, blank=True)
    target_type = LabelColumn(null=True, blank=True)
    target_id = LabelColumn(null=True, blank=True)
    tag_id = LabelColumn(null=True, blank=True)
    media_type = LabelColumn(null=True, blank=True)
    message_count = models.PositiveIntegerField(default=0)
    created_at = models.DateTimeField(auto_now_add=True)
    updated_at = models.DateTimeField(auto_now=True)
    deleted_at = models.DateTimeField(null=True, blank=True)

    class Meta:
        ordering = ["-updated_at", "id"]
        indexes = [
            models.Index(fields=["user", "-updated_at", "id"], condition=NOT_DELETED, name="conversation_by_user"),
            models.Index(fields=["user", "project_id"], condition=NOT_DELETED, name="conversation_by_project"),
            models.Index(fields=["user", "target_id"], condition=NOT_DELETED, name="conversation_by_target"),
            models.Index(fields=["user", "tag_id"], condition=NOT_DELETED, name="conversation_by_tag"),
        ]

    def __str__(self) -> str:
        return self.title or str(self.id)


class Message(models.Model):
    """It never changes. An AI message has no state of its own, and shows its job's."""

    class Role(models.IntegerChoices):
        USER = 1
        AI = 2, "AI"
        SYSTEM = 3

    id = models.UUIDField(primary_key=True, default=uuid.uuid4, editable=False)
    conversation = models.ForeignKey(Conversation, models.CASCADE, related_name="messages", db_index=False)
    order_index = models.PositiveIntegerField()
    role = models.PositiveSmallIntegerField(choices=Role)
    content = models.TextField(blank=True)
    meta_data = models.JSONField(default=dict, blank=True)
    job = models.ForeignKey(Job, models.PROTECT, null=True, blank=True, related_name="messages")
    created_at = models.DateTimeField(default=timezone.now)

    class Meta:
        ordering = ["order_index"]
        constraints = [models.UniqueConstraint(fields=["conversation", "order_index"], name="message_in_order")]

    def __str__(self) -> str:
        return f"Message {self.order_index}"

    @property
    def updated_at(self) -> datetime:
        return (self.job and self.job.finished_at) or self.created_at


class Resource(models.Model):
    """Something that a message can mention. Its image is an asset, another site's URL, or absent."""

    class Type(models.IntegerChoices):
        CHARACTER = 1
        SCENE = 2
        PROP = 3
        MATERIAL = 4
        STORYBOARD = 5

    id = models.UUIDField(primary_key=True, default=uuid.uuid4, editable=False)
    user = models.ForeignKey(User, models.PROTECT, related_name="resources", db_index=False)
    test = models.BooleanField(default=False, help_text="It was made, and only ever changed, in test mode.")
    resource_type = models.PositiveSmallIntegerField(choices=Type)
    title = models.CharField(max_length=LONGEST_TITLE)
    project_id = LabelColumn(null=True, blank=True)
    asset = models.ForeignKey(Asset, models.PROTECT, null=True, blank=True, related_name="resources")
    external_url = models.TextField(blank=True)
    created_at = models.DateTimeField(auto_now_add=True)
    updated_at = models.DateTimeField(auto_now=True)

    class Meta:
        ordering = ["-created_at", "id"]
        indexes = [
            models.Index(fields=["user", "-created_at", "id"], name="resource_by_user"),
            models.Index(fields=["user", "project_id"], name="resource_by_project"),
        ]

    def __str__(self) -> str:
        return self.title


class Relation(models.Model):
    """One entry of a resource's `relatedIds`."""

    source = models.ForeignKey(Resource, models.CASCADE, related_name="relations", db_index=False)
    target = models.ForeignKey(Resource, models.CASCADE, related_name="named_by")
    position = models.PositiveSmallIntegerField()

    class Meta:
        ordering = ["position"]
        constraints = [models.UniqueConstraint(fields=["source", "target"], name="relation_once")]

    def __str__(self) -> str:
        return str(self.target)
