"""Makes objects on a running server, for the routes that name one."""

from base64 import b64encode

from tests import samples

IMAGE_MODEL, VIDEO_MODEL = "doubao-seedream-4-0-250828", "doubao-seedance-1-5-pro-251215"


def made(reply):
    assert reply.ok, reply.text
    return reply.json()


def asset(api):
    return made(api.post("assets", files={"file": samples.image()}))


def saved_image(api):
    return made(api.post("/upload/save-b64-image", json={"data": b64encode(samples.image()).decode()}))


def video_job(api, prompt="A kite"):
    return api.start_job(VIDEO_MODEL, prompt, {"size": "480P", "duration": 4})


def resource(api):
    return made(api.post("resources", json={"resourceType": 1, "title": "Mei", "assetId": asset(api)["assetId"]}))


def storyboard(api):
    fields = {"resourceType": 5, "title": "Shot", "relatedIds": [resource(api)["resourceId"]]}
    return made(api.post("resources", json=fields))


def conversation(api):
    """It has a message with a mention and a job, in spellings that the schema does not list."""
    created = made(api.post("conversations", json={"projectId": 7}))
    generate = {"modelId": IMAGE_MODEL, "aiParams": {"resolution": "1k", "n": "1"}, "provider": {"only": "ark"}}
    message = {"content": f"@[Mei]({resource(api)['resourceId']}) waves", "generate": generate}
    made(api.post(f"conversations/{created['conversationId']}/messages", json=message))
    return created


def webhook(api, url="http://127.0.0.1/events"):
    return made(api.post("webhooks", json={"url": url}))
