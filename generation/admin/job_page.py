"""One job: what was asked, what came of it, and how."""

import json
from typing import Any
from uuid import UUID

from django.http import Http404, HttpRequest, HttpResponse, HttpResponseBase
from django.shortcuts import redirect
from django.urls import reverse

from core.admin.display import amount, link, moment, span, url_of
from core.admin.views import ObjectView
from generation.admin.job_actions import PERMISSION
from generation.admin.spending import TONES, provider_name
from generation.admin.timeline import timeline_of
from generation.media.links import link_to
from generation.models import Asset, Call


class JobPage(ObjectView):
    def dispatch(self, request: HttpRequest, object_id: str) -> HttpResponseBase:
        try:
            return super().dispatch(request, object_id)
        except Http404:
            # The ledger does not say whether an id is a job's or a call's.
            if _is_uuid(object_id) and Call.objects.filter(pk=object_id).exists():
                return redirect(reverse("admin:generation_call_change", args=[object_id]))
            raise

    def get(self, request: HttpRequest) -> HttpResponse:
        job = self.object
        documents = {
            "Parameters": job.ai_params,
            "Routing options": job.routing,
            "Business parameters": job.business_params,
            "The vendor's reply": job.origin_data,
        }
        return self.render(
            "admin/generation/job.html",
            title=f"Job {job}",
            job=job,
            tone=TONES.get(job.status),
            may_act=request.user.has_perm(PERMISSION),
            outputs=[_shown(asset) for asset in job.outputs.all()],
            inputs=[_shown(asset) for asset in job.inputs.all()],
            documents={
                name: json.dumps(value, indent=2, ensure_ascii=False) for name, value in documents.items() if value
            },
            facts=self._facts(),
            timeline=timeline_of(job),
        )

    def _facts(self) -> dict[str, Any]:
        job = self.object
        credits = {"charged": job.charged, "held": job.held, "estimated": job.estimated}
        return {
            "Model": job.model_id,
            "Provider": self._linked(job.provider) if job.provider else provider_name(job),
            "User": self._linked(job.user),
            "Key": job.api_key and self._linked(job.api_key),
            "Credits": ", ".join(f"{amount(value)} {name}" for name, value in credits.items() if value) or "None",
            "Step": not job.finished and f"{job.get_step_display()}, {job.progress}%",
            "Created": moment(job.created_at),
            "Took": job.finished_at and span((job.finished_at - job.created_at).total_seconds()),
            "Deadline": not job.finished and moment(job.deadline),
            "Conversation": job.conversation_id,
        }

    def _linked(self, obj: Any) -> str:
        allowed = self.request.user.has_perm(f"{obj._meta.app_label}.view_{obj._meta.model_name}")
        return link(url_of(obj), obj) if allowed else str(obj)


def _shown(asset: Asset) -> dict[str, Any]:
    return {
        "asset": asset,
        "kind": asset.mime_type.partition("/")[0],
        "url": link_to(asset.pk, "", asset.mime_type),
        "cover": asset.cover_name and link_to(asset.pk, "", cover=True),
    }


def _is_uuid(text: str) -> bool:
    try:
        UUID(text)
    except ValueError:
        return False
    return True
