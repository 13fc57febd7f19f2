"""Chat and speech: calls that a web process makes itself while its client waits.

`chat.complete`, `streaming.stream` and `speech.speak` take an OpenAI request and raise ApiError. Each validates, ranks
the routes, holds credits, falls back where that is safe and settles exactly once, so a dialect only translates.
"""
