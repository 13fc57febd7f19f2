import pytest
from django.core.files.uploadedfile import SimpleUploadedFile
from django.utils import timezone

from generation.models import Asset, Job


@pytest.fixture(autouse=True)
def stored_files(settings, tmp_path):
    """Gives each test an empty storage, and a function that lists what is in it."""
    root = settings.MEDIA_ROOT = tmp_path / "media"
    return lambda: sorted(str(path.relative_to(root)) for path in root.rglob("*") if path.is_file())


@pytest.fixture
def upload(db):
    """Posts a file under a name and a type that say nothing true of it."""

    def post(api, content):
        file = SimpleUploadedFile("../<b>notes.html", content, "text/html")
        return api.client.post("/api/v1/ai/assets", {"file": file})

    return post


@pytest.fixture
def job_using(db):
    """Makes an unfinished test job that has an asset among its inputs."""

    def make(asset_id):
        asset = Asset.objects.get(pk=asset_id)
        job = Job.objects.create(user=asset.user, test=True, poll_interval=1, deadline=timezone.now())
        job.inputs.add(asset)
        return job

    return make
