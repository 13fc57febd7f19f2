"""A user's credits and ledger."""

from django.db.models import QuerySet
from drf_spectacular.utils import extend_schema
from rest_framework import generics, serializers
from rest_framework.request import Request
from rest_framework.response import Response
from rest_framework.views import APIView

from accounts import ledger
from accounts.callers import caller_of
from accounts.models import LedgerEntry
from core.fields import CreditsField


class CreditsSerializer(serializers.Serializer):
    balance = CreditsField(help_text="What can be spent now.")
    held = CreditsField(help_text="Set aside for work that has not ended.")
    spent = CreditsField()


class LedgerEntrySerializer(serializers.Serializer):
    entryId = serializers.IntegerField(source="id")
    kind = serializers.ChoiceField(LedgerEntry.Kind.values)
    amount = CreditsField()
    jobId = serializers.UUIDField(source="job_id", allow_null=True, help_text="The job, or the chat or speech call.")
    reason = serializers.CharField(allow_blank=True)
    createdAt = serializers.DateTimeField(source="created_at")


class CreditsView(APIView):
    @extend_schema(tags=["Credits"], summary="Get your credits", responses=CreditsSerializer)
    def get(self, request: Request) -> Response:
        return Response(CreditsSerializer(ledger.wallet_of(caller_of(request).user_id)).data)


@extend_schema(tags=["Credits"], summary="List your ledger's entries")
class LedgerView(generics.ListAPIView):
    """List every movement of your credits, newest first."""

    queryset = LedgerEntry.objects.none()
    serializer_class = LedgerEntrySerializer

    def get_queryset(self) -> QuerySet[LedgerEntry]:
        return LedgerEntry.objects.filter(user_id=caller_of(self.request).user_id).order_by("-id")
