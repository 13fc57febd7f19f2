"""The built-in provider that serves test keys with real, visibly marked placeholders."""

from providers.sandbox.adapter import SandboxAdapter

__all__ = ["SandboxAdapter"]
