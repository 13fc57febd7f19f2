"""The one shape of lists."""

from typing import Any

from django.conf import settings
from django.db.models import QuerySet
from rest_framework import serializers
from rest_framework.pagination import BasePagination
from rest_framework.request import Request
from rest_framework.response import Response

DEFAULT_PAGE_SIZE = 20
LAST_PAGE = 1_000_000


class PageQuery(serializers.Serializer):
    page = serializers.IntegerField(min_value=1, max_value=LAST_PAGE, default=1)
    pageSize = serializers.IntegerField(min_value=1, default=DEFAULT_PAGE_SIZE)

    def validate_pageSize(self, size: int) -> int:
        if size > settings.GESSO_MAX_PAGE_SIZE:
            raise serializers.ValidationError(f"A page may hold at most {settings.GESSO_MAX_PAGE_SIZE} items.")
        return size


class Pagination(BasePagination):
    def paginate_queryset(self, queryset: Any, request: Request, view: Any = None) -> list[Any]:
        query = PageQuery(data=request.query_params)
        query.is_valid(raise_exception=True)
        self.page, self.page_size = query.validated_data["page"], query.validated_data["pageSize"]
        self.total = queryset.count() if isinstance(queryset, QuerySet) else len(queryset)
        return list(queryset[(self.page - 1) * self.page_size : self.page * self.page_size])

    def get_paginated_response(self, data: Any) -> Response:
        return Response({"items": data, "total": self.total, "page": self.page, "pageSize": self.page_size})

    def get_paginated_response_schema(self, schema: dict[str, Any]) -> dict[str, Any]:
        count = {"type": "integer"}
        properties = {"items": schema, "total": count, "page": count, "pageSize": count}
        return {"type": "object", "required": list(properties), "properties": properties}

    def get_schema_operation_parameters(self, view: Any) -> list[dict[str, Any]]:
        return [
            {
                "name": name,
                "in": "query",
                "schema": {"type": "integer", "minimum": 1, "maximum": most, "default": usual},
            }
            for name, usual, most in [
                ("page", 1, LAST_PAGE),
                ("pageSize", DEFAULT_PAGE_SIZE, settings.GESSO_MAX_PAGE_SIZE),
            ]
        ]
