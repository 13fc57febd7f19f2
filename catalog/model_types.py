from enum import IntEnum


class ModelType(IntEnum):
    TEXT = 1
    IMAGE = 2
    VIDEO = 3
    SPEECH = 4

    @property
    def kind(self) -> str:
        return self.name.lower()
