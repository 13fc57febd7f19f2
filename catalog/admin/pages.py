"""What the catalog's own admin pages share."""

from typing import Any, ClassVar, cast

from django.contrib import admin
from django.core.exceptions import PermissionDenied
from django.http import HttpRequest, HttpResponseBase
from django.template.response import TemplateResponse
from django.urls import reverse
from django.views import View

from accounts.models import User
from catalog.models import AiModel

ACTIONS = ("view", "add", "change", "delete")


def page_url(name: str, *arguments: Any) -> str:
    return reverse(f"admin:catalog_aimodel_{name}", args=arguments)


class Page(View):
    template: ClassVar[str]
    #: The permissions on models that the page needs.
    needs: ClassVar[tuple[str, ...]] = ("view",)

    def dispatch(self, request: HttpRequest, *args: Any, **kwargs: Any) -> HttpResponseBase:
        self.user = cast(User, request.user)
        self.may = {action: self.user.has_perm(f"catalog.{action}_aimodel") for action in ACTIONS}
        self.may["view"] |= self.may["change"]
        self.require(*self.needs)
        return super().dispatch(request, *args, **kwargs)

    def require(self, *actions: str) -> None:
        if not all(self.may[action] for action in actions):
            raise PermissionDenied

    def render(self, title: str, model: AiModel | None = None, template: str = "", **context: Any) -> TemplateResponse:
        shared = {"title": title, "opts": AiModel._meta, "original": model, "may": self.may}
        context = admin.site.each_context(self.request) | shared | context
        return TemplateResponse(self.request, f"admin/catalog/{template or self.template}", context)
