"""Media in a bucket, against moto's server on loopback."""

import os
import runpy
import uuid

import pytest
from botocore.exceptions import ClientError
from django.core.files.storage import default_storage
from moto.server import ThreadedMotoServer

from generation.media.copies import link_to_copy, remove_expired_copies
from generation.media.storage import store
from generation.models import Asset
from tests import samples


@pytest.fixture(scope="module")
def endpoint():
    server = ThreadedMotoServer("127.0.0.1", 0, verbose=False)
    server.start()
    yield f"http://127.0.0.1:{server.get_host_and_port()[1]}"
    server.stop()


@pytest.fixture(autouse=True)
def bucket(endpoint, monkeypatch, settings):
    variables = {
        "GESSO_S3_BUCKET": f"media-{uuid.uuid4()}",
        "GESSO_S3_ENDPOINT_URL": endpoint,
        "AWS_ACCESS_KEY_ID": "fake",
        "AWS_SECRET_ACCESS_KEY": "fake",
        "AWS_REGION": "us-east-1",
        "AWS_EC2_METADATA_DISABLED": "true",
        "AWS_CONFIG_FILE": os.devnull,
        "AWS_SHARED_CREDENTIALS_FILE": os.devnull,
    }
    for name, value in variables.items():
        monkeypatch.setenv(name, value)
    settings.STORAGES = runpy.run_module("config.settings.storage", run_name="configured")["STORAGES"]
    default_storage.bucket.create()
    return default_storage.bucket


pytestmark = pytest.mark.filterwarnings("ignore:'config.settings.storage' found in sys.modules")


def test_a_video_lives_in_the_bucket_from_upload_to_deletion(
    live_api, upload, bucket, client, stored_files, django_capture_on_commit_callbacks
):
    output = upload(live_api, samples.video()).json()
    asset = Asset.objects.get()
    assert ({item.key for item in bucket.objects.all()}, stored_files()) == ({asset.name, asset.cover_name}, [])
    assert live_api.download(output["url"]) == samples.video()
    assert live_api.download(output["coverUrl"]).startswith(b"\xff\xd8")

    lengths = []
    events = bucket.meta.client.meta.events
    events.register("after-call.s3.GetObject", lambda parsed, **_: lengths.append(parsed["ContentLength"]))
    assert client.get(output["url"], headers={"Range": "bytes=100-109"}).getvalue() == samples.video()[100:110]
    assert lengths == [10]

    with django_capture_on_commit_callbacks(execute=True):
        live_api.delete(f"assets/{asset.pk}")
    assert list(bucket.objects.all()) == []


def test_a_missing_object_is_not_found(live_api, upload, bucket, client):
    output = upload(live_api, samples.video()).json()
    bucket.objects.delete()
    assert [client.get(output[link]).status_code for link in ("url", "coverUrl")] == [404, 404]


def test_a_missing_bucket_is_the_backends_error_and_not_the_files(bucket):
    bucket.delete()
    with pytest.raises(ClientError, match="NoSuchBucket"):
        store([samples.image()], expect="image", limit=10**6)


def test_expired_copies_leave_the_bucket(bucket, settings, client, db):
    fresh = link_to_copy(samples.image(), "image/png", "")
    settings.GESSO_LINK_LIFETIME = -2
    link_to_copy(samples.image(), "image/png", "")
    remove_expired_copies()
    assert len(list(bucket.objects.all())) == 1
    assert client.get(fresh).getvalue() == samples.image()
