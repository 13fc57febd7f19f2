"""What the assistant's tests share."""


def saying(text, *earlier, **fields):
    return {"messages": [*earlier, {"role": "user", "content": text}], "stream": False, **fields}
