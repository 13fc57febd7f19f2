from drf_spectacular.utils import extend_schema
from rest_framework import serializers, viewsets
from rest_framework.request import Request
from rest_framework.response import Response

from accounts import ledger
from accounts.callers import caller_of
from core.fields import CreditsField


class CreditsSerializer(serializers.Serializer):
    balance = CreditsField(help_text="What can be spent now.")
    held = CreditsField(help_text="Set aside for work that has not ended.")
    spent = CreditsField()


@extend_schema(tags=["Credits"])
class CreditsViewSet(viewsets.GenericViewSet):
    serializer_class = CreditsSerializer

    def retrieve(self, request: Request) -> Response:
        """Read your credits."""
        return Response(CreditsSerializer(ledger.wallet_of(caller_of(request).user_id)).data)
