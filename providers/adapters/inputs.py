"""Keeps a file from being dropped silently by an operation that has no field for it."""

from providers.adapters.values import GenerationRequest
from providers.failures import Fault, ProviderError


def take_only(request: GenerationRequest, *roles: str) -> None:
    """Refuse, before the paid call, a request that holds a file of any other role."""
    for file in (*request.references, request.mask, request.audio):
        if file and file.role not in roles:
            raise ProviderError(Fault.CALLER, f"This provider takes no {file.role.replace('_', ' ')} for this request.")
