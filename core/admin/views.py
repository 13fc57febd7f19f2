"""Admin views of one object."""

from typing import Any, ClassVar

from django import forms
from django.contrib import messages
from django.core.exceptions import PermissionDenied
from django.http import HttpRequest, HttpResponse, HttpResponseBase
from django.shortcuts import redirect
from django.views import View

from core.admin.display import url_of
from core.errors import ApiError


class ObjectView(View):
    """Register one in `BaseAdmin.object_views`."""

    model_admin: Any = None
    #: What it needs besides the permission to view the object.
    permission: ClassVar[str | None] = None

    def dispatch(self, request: HttpRequest, object_id: str) -> HttpResponseBase:
        if not self.is_allowed():
            raise PermissionDenied
        self.object = self.model_admin.viewable(request, object_id)
        return super().dispatch(request)

    def is_allowed(self) -> bool:
        return self.permission is None or self.request.user.has_perm(self.permission)

    def render(self, template: str, **context: Any) -> HttpResponse:
        return self.model_admin.page(self.request, template, self.object, **context)

    def log(self, message: str) -> None:
        self.model_admin.log_change(self.request, self.object, message)

    def back(self) -> HttpResponse:
        return redirect(url_of(self.object))


class ActionView(ObjectView):
    """A GET explains and asks, and only a POST acts."""

    title: ClassVar[str]
    explanation: ClassVar[str]
    destructive: ClassVar[bool] = False
    form_class: ClassVar[type[forms.Form]] = forms.Form

    def perform(self, form: forms.Form) -> str:
        """Act, and say what was done. Raise ApiError to refuse."""
        raise NotImplementedError

    def get(self, request: HttpRequest) -> HttpResponse:
        return self.ask(self.form_class())

    def post(self, request: HttpRequest) -> HttpResponse:
        form = self.form_class(request.POST)
        if not form.is_valid():
            return self.ask(form)
        try:
            done = self.perform(form)
        except ApiError as error:
            form.add_error(None, error.message)
            return self.ask(form)
        self.log(done)
        messages.success(request, done)
        return self.back()

    def ask(self, form: forms.Form) -> HttpResponse:
        return self.render("admin/gesso/action.html", title=self.title, view=self, form=form, back=url_of(self.object))
