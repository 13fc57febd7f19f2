"""Short ways to make conversations, resources and messages through the API."""

import base64

from django.core.files.uploadedfile import SimpleUploadedFile

from tests.clients import NATIVE


def created(reply):
    assert reply.status_code == 201, reply.content
    return reply.json()


def refusal(reply):
    error = reply.json()["error"]
    return reply.status_code, error["code"], error["param"]


def new_conversation(api, **fields):
    """Returns its path."""
    return f"conversations/{created(api.post('conversations', fields))['conversationId']}"


def new_resource(api, title="Mei", resourceType=1, **fields):
    return created(api.post("resources", {"resourceType": resourceType, "title": title, **fields}))


def upload(api, content):
    return api.client.post(f"{NATIVE}/assets", {"file": SimpleUploadedFile("picture", content)})


def data_url(content):
    return f"data:image/png;base64,{base64.b64encode(content).decode()}"


def mention(resource):
    return f"@[{resource['title']}]({resource['resourceId']})"


def frame(url, role):
    return {"type": "image_url", "image_url": {"url": url}, "role": role}


def send(api, conversation, content="A kite", model=None, ai_params=None, headers=None, **config):
    generate = {"generate": {"modelId": model, "aiParams": ai_params, **config}} if model else {}
    return api.post(f"{conversation}/messages", {"content": content, **generate}, headers)


def messages(api, conversation, query="pageSize=100"):
    return api.get(f"{conversation}/messages?{query}").json()["items"]
