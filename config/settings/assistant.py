"""The assistant under /ai: its models and prompts."""
