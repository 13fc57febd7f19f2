"""Adding to a conversation. A message, its job and the AI message that shows the job are one transaction."""

from dataclasses import replace
from typing import Any

from django.db import transaction

from accounts.callers import Caller
from catalog import registry
from conversations.changing import locked
from conversations.mentions import Mentions, read_mentions
from conversations.merging import merge_images
from conversations.models import NOT_DELETED, Conversation, Message
from core.errors import ApiError
from generation.jobs.creating import Order, plan_job, start_job
from generation.jobs.planning import check_params_size
from generation.models import Job


def send_text(caller: Caller, conversation: Conversation, content: str) -> Message:
    mentions = read_mentions(caller, content, param="content")
    message = Message(role=Message.Role.USER, content=content, meta_data=mentions.archive())
    _append(conversation, [message], test=caller.test)
    return message


def send_order(caller: Caller, conversation: Conversation, order: Order, base_url: str) -> Message:
    """Send the order's prompt as a message, and start its job."""
    _require_active(conversation)
    merged = _with_mentions(caller, conversation, order, read_mentions(caller, order.prompt, param="content"))
    plan = plan_job(caller, merged, base_url)
    meta_data = {"generate": _record_of(merged, plan.job)}
    message = Message(role=Message.Role.USER, content=order.prompt, meta_data=meta_data, job=plan.job)
    with transaction.atomic():
        _append(conversation, [message, _showing(start_job(plan))], test=caller.test)
    return message


def generate(caller: Caller, conversation: Conversation, order: Order, base_url: str) -> Job:
    """Start a job that has an AI message and no message from the user."""
    _require_active(conversation)
    merged = _with_mentions(caller, conversation, order, read_mentions(caller, order.prompt, param="prompt"))
    plan = plan_job(caller, merged, base_url)
    with transaction.atomic():
        _append(conversation, [_showing(start_job(plan))], test=caller.test)
    return plan.job


def show_retry(job: Job, **_: Any) -> None:
    if job.conversation_id and (
        conversation := Conversation.objects.filter(NOT_DELETED, pk=job.conversation_id).first()
    ):
        _append(conversation, [_showing(job)], test=job.test)


def _with_mentions(caller: Caller, conversation: Conversation, order: Order, mentions: Mentions) -> Order:
    ai_params = merge_images(caller, registry.current().model(order.model), order.ai_params, mentions.images)
    check_params_size(ai_params)
    return replace(
        order,
        prompt=mentions.plain_text,
        ai_params=ai_params,
        business_params={**order.business_params, **mentions.archive()},
        conversation_id=conversation.pk,
    )


def _record_of(order: Order, job: Job) -> dict[str, Any]:
    record = {"generationType": job.kind, "modelId": order.model, "aiParams": order.ai_params}
    optional = {"businessParams": order.business_params, "provider": order.provider}
    return record | {name: value for name, value in optional.items() if value}


def _showing(job: Job) -> Message:
    return Message(role=Message.Role.AI, job=job)


@transaction.atomic
def _append(conversation: Conversation, messages: list[Message], *, test: bool) -> None:
    """The lock keeps the order free of gaps. Every caller takes it after the wallet's, so the two cannot deadlock."""
    conversation = locked(conversation)
    _require_active(conversation)
    for message in messages:
        message.conversation, message.order_index = conversation, conversation.message_count
        conversation.message_count += 1
    Message.objects.bulk_create(messages)
    conversation.test &= test
    conversation.save(update_fields=["message_count", "test", "updated_at"])


def _require_active(conversation: Conversation) -> None:
    if conversation.status == Conversation.Status.ARCHIVED:
        raise ApiError("conflict", "This conversation is archived. Set its status to active to add to it.")
