"""The `/llmage` dialect: text from a prompt, and video tasks whose form is derived from the catalog."""
