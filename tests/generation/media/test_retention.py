from datetime import timedelta

import pytest
from django.db.models import PROTECT
from django.utils import timezone

from generation.media import retention
from generation.media.retention import remove_expired_media
from generation.models import Asset, Job
from generation.worker.chores import SLOW_CHORES
from tests import samples


@pytest.fixture
def aged(test_api, upload, settings):
    """Uploads an asset as if some days ago, on a server that keeps media for 30."""
    settings.GESSO_MEDIA_RETENTION_DAYS = 30

    def make(days):
        asset_id = upload(test_api, samples.video()).json()["assetId"]
        Asset.objects.filter(pk=asset_id).update(created_at=timezone.now() - timedelta(days))
        return Asset.objects.get(pk=asset_id)

    return make


def test_nothing_is_removed_by_default(aged, settings):
    aged(1000)
    settings.GESSO_MEDIA_RETENTION_DAYS = 0
    assert (remove_expired_media(), Asset.objects.count()) == (0, 1)


def test_the_worker_removes_old_assets_with_their_files(aged, stored_files, django_capture_on_commit_callbacks):
    aged(31)
    young = aged(29)
    assert remove_expired_media in SLOW_CHORES
    with django_capture_on_commit_callbacks(execute=True):
        assert remove_expired_media() == 1
    assert (Asset.objects.get(), stored_files()) == (young, [young.cover_name, young.name])


def test_what_an_unfinished_job_needs_stays_and_holds_up_nothing_else(aged, job_using, monkeypatch):
    monkeypatch.setattr(retention, "MOST_PER_RUN", 1)
    needed = aged(40)
    aged(31)
    job = job_using(needed.pk)
    assert (remove_expired_media(), Asset.objects.get()) == (1, needed)
    job.step, job.status, job.finished_at = "done", "cancelled", timezone.now()
    job.save()
    assert remove_expired_media() == 1


def test_any_protecting_relation_keeps_an_asset(aged, job_using, test_api, monkeypatch):
    monkeypatch.setattr(retention, "MOST_PER_RUN", 1)
    monkeypatch.setattr(Job.inputs.through._meta.get_field("asset").remote_field, "on_delete", PROTECT)
    protected = aged(40)
    aged(31)
    job_using(protected.pk)
    Job.objects.update(step="done", status="cancelled", finished_at=timezone.now())
    assert (remove_expired_media(), Asset.objects.get()) == (1, protected)
    assert test_api.delete(f"assets/{protected.pk}").status_code == 409
