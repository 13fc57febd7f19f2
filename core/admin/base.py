"""Base classes for the admin of a model."""

from collections.abc import Iterable
from typing import Any, ClassVar

from django.contrib.admin import ShowFacets
from django.core.exceptions import PermissionDenied
from django.db.models import PROTECT, Model
from django.db.models.deletion import get_candidate_relations_to_delete
from django.http import Http404, HttpRequest
from django.template.response import TemplateResponse
from django.urls import URLPattern, path
from unfold.admin import ModelAdmin
from unfold.decorators import display
from unfold.views import ChangeList

from core.admin.display import moment

SECRET_COLUMNS = ("encrypted_", "digest", "password")


class OnceCountedList(ChangeList):
    def get_results(self, request: HttpRequest) -> None:
        super().get_results(request)
        # Otherwise the theme offers to "show all" of a list that is whole already.
        if not self.query and not self.get_filters_params():
            self.full_result_count = self.result_count


class BaseAdmin(ModelAdmin):
    list_per_page = 50
    # Each of these would read a whole table once more.
    show_full_result_count = False
    show_facets = ShowFacets.NEVER
    #: Where the rows come from, shown while there are none.
    empty_help_text = ""
    #: Views at `<object id>/<name>/`, which are given this admin as `model_admin`.
    object_views: ClassVar[dict[str, Any]] = {}

    def get_urls(self) -> list[URLPattern]:
        own = [
            path(
                f"<object_id>/{name}/",
                self.admin_site.admin_view(view.as_view(model_admin=self)),
                name=f"{self.opts.app_label}_{self.opts.model_name}_{name}",
            )
            for name, view in self.object_views.items()
        ]
        return own + [url for url in super().get_urls() if url.name not in {mine.name for mine in own}]

    def get_changelist(self, request: HttpRequest, **kwargs: Any) -> type[ChangeList]:
        return OnceCountedList

    def lookup_allowed(self, lookup: str, value: str, request: HttpRequest | None = None) -> bool:
        """A filter in the address could spell out a secret column, one character at a time."""
        return not lookup.startswith(SECRET_COLUMNS) and super().lookup_allowed(lookup, value, request)

    def get_deleted_objects(self, objs: Iterable[Model], request: HttpRequest) -> tuple[Any, ...]:
        """Name the kinds of row that prevent a deletion. Django would list each of what may be millions."""
        relations: Iterable[Any] = get_candidate_relations_to_delete(self.opts)
        obstacles = [
            str(relation.related_model._meta.verbose_name_plural)
            for relation in relations
            if relation.on_delete is PROTECT
            and relation.related_model._base_manager.filter(**{f"{relation.field.name}__in": objs}).exists()
        ]
        if obstacles:
            return [], {}, set(), [f"Its {', '.join(obstacles)}. Switch it off instead."]
        return super().get_deleted_objects(objs, request)

    def viewable(self, request: HttpRequest, object_id: str) -> Any:
        if not self.has_view_permission(request):
            raise PermissionDenied
        if (obj := self.get_object(request, object_id)) is None:
            raise Http404
        return obj

    def page(self, request: HttpRequest, template: str, obj: Model, **context: Any) -> TemplateResponse:
        shared = self.admin_site.each_context(request) | {"opts": self.opts, "original": obj}
        return TemplateResponse(request, template, shared | context)


class ReadOnlyAdmin(BaseAdmin):
    """Nobody edits these rows here, superusers included."""

    def has_add_permission(self, request: HttpRequest) -> bool:
        return False

    def has_change_permission(self, request: HttpRequest, obj: Any = None) -> bool:
        return False

    def has_delete_permission(self, request: HttpRequest, obj: Any = None) -> bool:
        return False

    def render_change_form(self, request: HttpRequest, context: dict[str, Any], **options: Any) -> Any:
        return super().render_change_form(request, context | {"show_history": False}, **options)


class CommonColumns:
    """For rows that have `test` or `created_at`."""

    @display(ordering="test", label={"Live": "primary"})
    def mode(self, row: Any) -> str:
        return "Test" if row.test else "Live"

    @display(ordering="created_at")
    def created(self, row: Any) -> str:
        return moment(row.created_at)


class SuperuserWrites:
    """For rows that lead to a provider's key, which no model permission is enough to change."""

    def has_add_permission(self, request: HttpRequest) -> bool:
        return request.user.is_superuser

    def has_change_permission(self, request: HttpRequest, obj: Any = None) -> bool:
        return request.user.is_superuser

    def has_delete_permission(self, request: HttpRequest, obj: Any = None) -> bool:
        return request.user.is_superuser
