import base64
import secrets

from django.conf import settings
from django.db.models import QuerySet
from drf_spectacular.utils import extend_schema, extend_schema_view
from rest_framework import mixins, serializers, status, viewsets
from rest_framework.request import Request
from rest_framework.response import Response

from accounts.callers import caller_of
from core.errors import ApiError
from core.fields import TextField
from generation.models import Webhook
from providers import guard
from providers.encryption import encrypt


class WebhookSerializer(serializers.Serializer):
    webhookId = serializers.UUIDField(source="id", read_only=True)
    url = TextField()
    test = serializers.BooleanField(read_only=True, help_text="It hears of test jobs only, or of live jobs only.")
    active = serializers.BooleanField(read_only=True, help_text="False once the receiver has answered 410.")
    createdAt = serializers.DateTimeField(source="created_at", read_only=True)


class NewWebhookSerializer(WebhookSerializer):
    secret = serializers.CharField(read_only=True, help_text="Verifies the signatures. It is shown only now.")


@extend_schema(tags=["Webhooks"])
@extend_schema_view(list=extend_schema(summary="List webhooks"), destroy=extend_schema(summary="Delete a webhook"))
class WebhookViewSet(mixins.ListModelMixin, mixins.DestroyModelMixin, viewsets.GenericViewSet):
    queryset = Webhook.objects.none()
    serializer_class = WebhookSerializer
    lookup_url_kwarg = "webhookId"

    def get_queryset(self) -> QuerySet[Webhook]:
        return Webhook.objects.filter(user_id=caller_of(self.request).user_id).order_by("-created_at")

    @extend_schema(summary="Add a webhook", responses={201: NewWebhookSerializer})
    def create(self, request: Request) -> Response:
        """Add a webhook for the jobs of this mode, test or live."""
        body, caller = WebhookSerializer(data=request.data), caller_of(request)
        body.is_valid(raise_exception=True)
        url = body.validated_data["url"].strip()
        try:
            guard.check_url(url)
        except guard.GuardError as error:
            raise ApiError("invalid_parameter", error.message, param="url") from None
        if self.get_queryset().filter(test=caller.test).count() >= settings.GESSO_MAX_WEBHOOKS:
            raise ApiError("conflict", f"A user may have at most {settings.GESSO_MAX_WEBHOOKS} webhooks in each mode.")
        secret = "whsec_" + base64.b64encode(secrets.token_bytes(32)).decode()
        webhook = Webhook.objects.create(
            user_id=caller.user_id, test=caller.test, url=url, encrypted_secret=encrypt(secret)
        )
        return Response({**WebhookSerializer(webhook).data, "secret": secret}, status.HTTP_201_CREATED)

    def perform_destroy(self, instance: Webhook) -> None:
        caller_of(self.request).require_may_change(made_in_test=instance.test)
        instance.delete()
