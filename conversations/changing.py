"""Changing and deleting a conversation."""

from typing import Any

from django.db import transaction
from django.utils import timezone

from accounts.callers import Caller
from conversations.models import NOT_DELETED, Conversation
from core.errors import ApiError


def locked(conversation: Conversation) -> Conversation:
    """The conversation as it is now, which nobody else can change until the transaction ends."""
    current = Conversation.objects.select_for_update().filter(NOT_DELETED, pk=conversation.pk).first()
    if current is None:
        raise ApiError("not_found", "This conversation has been deleted.")
    return current


@transaction.atomic
def change_conversation(caller: Caller, conversation: Conversation, **fields: Any) -> Conversation:
    conversation = locked(conversation)
    caller.require_may_change(made_in_test=conversation.test)
    for name, value in fields.items():
        setattr(conversation, name, value)
    conversation.test &= caller.test
    conversation.save()
    return conversation


def delete_conversation(caller: Caller, conversation: Conversation) -> None:
    """Hide it for good. Its rows stay, and its jobs go on."""
    change_conversation(caller, conversation, deleted_at=timezone.now())
