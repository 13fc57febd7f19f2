import pytest

from conversations.models import Conversation
from tests import samples
from tests.conversations.storyboard import created, data_url, new_conversation, new_resource, send

MARKUP = "<script>alert(1)</script>"
ADMIN = "/admin/conversations"


@pytest.fixture
def pages(live_api, ark):
    path = new_conversation(live_api, title=MARKUP, projectId=7)
    message = created(send(live_api, path, MARKUP, "painter"))
    other = new_resource(live_api, MARKUP)["resourceId"]
    resource = new_resource(live_api, MARKUP, imageUrl=data_url(samples.image()), relatedIds=[other])
    return [
        "conversation/?q=ada",
        f"conversation/?q={message['conversationId']}",
        f"conversation/{message['conversationId']}/change/",
        f"message/?conversation={message['conversationId']}",
        f"message/{message['messageId']}/change/",
        "resource/?q=script",
        f"resource/{resource['resourceId']}/change/",
    ]


def test_each_page_shows_the_users_text_as_text(admin_client, pages):
    for page in pages:
        html = admin_client.get(f"{ADMIN}/{page}").text

        assert "&lt;script&gt;alert(1)" in html, page
        assert MARKUP not in html, page


def test_even_a_superuser_changes_nothing(admin_client, pages):
    conversation = Conversation.objects.get()

    for page in ("add/", f"{conversation.pk}/change/", f"{conversation.pk}/delete/"):
        assert admin_client.post(f"{ADMIN}/conversation/{page}", {"title": "Mine", "post": "yes"}).status_code == 403


def test_a_conversation_leads_to_its_messages_and_they_to_their_job(admin_client, pages):
    conversation = Conversation.objects.get()
    messages = f"{ADMIN}/message/?conversation={conversation.pk}"

    assert f'href="{messages}">2 messages<' in admin_client.get(f"{ADMIN}/conversation/?mode=live").text
    assert f"/admin/generation/job/{conversation.messages.last().job_id}/change/" in admin_client.get(messages).text
