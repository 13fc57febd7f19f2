"""The assistant dialect, `/ai`: a chat that picks its model by intent, and a direct route to each of those models."""
