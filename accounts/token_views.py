"""Logging in for a JWT, and refreshing it."""

from django.contrib.auth import authenticate
from drf_spectacular.utils import extend_schema
from rest_framework import serializers
from rest_framework.exceptions import AuthenticationFailed, Throttled
from rest_framework.request import Request
from rest_framework.response import Response
from rest_framework.views import APIView
from rest_framework_simplejwt.authentication import JWTAuthentication
from rest_framework_simplejwt.exceptions import TokenError
from rest_framework_simplejwt.tokens import RefreshToken

from accounts.logins import TooManyAttempts
from core.errors import ApiError
from core.fields import TextField


class LoginSerializer(serializers.Serializer):
    username = TextField(max_length=150)
    password = TextField(max_length=1000)


class RefreshSerializer(serializers.Serializer):
    refresh = TextField(max_length=2000)


class AccessSerializer(serializers.Serializer):
    access = serializers.CharField(help_text="Send it as `Authorization: Bearer`.")


class TokensSerializer(AccessSerializer):
    refresh = serializers.CharField()


class TokenView(APIView):
    authentication_classes = []
    permission_classes = []

    @extend_schema(
        tags=["Authentication"],
        operation_id="log_in",
        summary="Log in",
        request=LoginSerializer,
        responses=TokensSerializer,
    )
    def post(self, request: Request) -> Response:
        """Exchange a username and password for an access token and a refresh token."""
        body = LoginSerializer(data=request.data)
        body.is_valid(raise_exception=True)
        try:
            user = authenticate(request, **body.validated_data)
        except TooManyAttempts as error:
            raise Throttled(error.wait) from None
        if user is None:
            raise ApiError("unauthenticated", "The username or password is wrong.")
        refresh = RefreshToken.for_user(user)
        return Response({"access": str(refresh.access_token), "refresh": str(refresh)})


class RefreshView(APIView):
    authentication_classes = []
    permission_classes = []

    @extend_schema(
        tags=["Authentication"],
        operation_id="refresh_token",
        summary="Refresh a token",
        request=RefreshSerializer,
        responses=AccessSerializer,
    )
    def post(self, request: Request) -> Response:
        """Exchange a refresh token for a new access token."""
        body = RefreshSerializer(data=request.data)
        body.is_valid(raise_exception=True)
        try:
            refresh = RefreshToken(body.validated_data["refresh"])
            # Refuses a user who is gone or switched off, or whose password has changed.
            JWTAuthentication().get_user(refresh)
        except (TokenError, AuthenticationFailed):
            raise ApiError("unauthenticated", "The refresh token is no longer valid. Log in again.") from None
        return Response({"access": str(refresh.access_token)})
