"""What the assistant's tests share."""

from tests.simulators.chat import ChatSimulator
from tests.simulators.newapi import NewApiSimulator


def saying(text, *earlier, **fields):
    return {"messages": [*earlier, {"role": "user", "content": text}], "stream": False, **fields}


def content_of(reply):
    assert reply.status_code == 200, reply.content
    return reply.json()["choices"][0]["message"]["content"]


def error_of(reply):
    return reply.status_code, reply.json()["error"]["code"]


class Relay(NewApiSimulator):
    """A new-api relay with chat as well, which `talk` records."""

    routes = (*NewApiSimulator.routes, ("POST", "/v1/chat/completions", "chat"))

    def __init__(self):
        super().__init__()
        self.talk = ChatSimulator(self.key)

    def chat(self, request):
        return self.talk.chat(request)

    @property
    def chats(self):
        return [request.json for request in self.talk.submits]
