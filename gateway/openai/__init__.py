"""The OpenAI dialect, `/v1`. It translates in and out; checks, routing and prices are the layers below."""
