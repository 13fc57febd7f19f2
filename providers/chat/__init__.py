"""Chat and speech calls in the OpenAI wire format, which every vendor that has them speaks."""
