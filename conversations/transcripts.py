from dataclasses import dataclass

from conversations.models import Conversation, Message


@dataclass(frozen=True)
class Transcript:
    """A conversation's messages, for paging. The order has no gaps, so any page is one short range of the index."""

    conversation: Conversation
    newest_first: bool = False

    def __len__(self) -> int:
        return self.conversation.message_count

    def __getitem__(self, page: slice) -> list[Message]:
        every = range(len(self))
        wanted = (every[::-1] if self.newest_first else every)[page]
        if not wanted:
            return []
        messages = self.conversation.messages.filter(order_index__range=(min(wanted), max(wanted)))
        messages = messages.prefetch_related("job__outputs")
        return list(messages.reverse() if self.newest_first else messages)
