"""What a chat's last user message asks."""

from dataclasses import dataclass

from providers.chat.shapes import Document, objects_in, text_of


@dataclass(frozen=True)
class Question:
    text: str
    image_urls: tuple[str, ...]
    #: The user's and the assistant's messages before it.
    earlier: tuple[Document, ...]

    @classmethod
    def last_in(cls, messages: list[Document]) -> "Question":
        turns = [message for message in messages if message["role"] in ("user", "assistant")]
        while turns and turns[-1]["role"] != "user":
            turns.pop()
        content = turns.pop().get("content") if turns else None
        images = (part.get("image_url") for part in objects_in(content))
        urls = (image.get("url") if isinstance(image, dict) else image for image in images)
        return cls(text_of(content), tuple(url for url in urls if isinstance(url, str)), tuple(turns))
