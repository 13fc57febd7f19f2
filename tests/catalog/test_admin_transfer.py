import json

import pytest
from django.core.files.uploadedfile import SimpleUploadedFile

from catalog.exporting import export_catalog
from tests.catalog.admin_pages import MODELS, save, staff, stored
from tests.catalog.entries import CLIP, acme, catalog_file, clip


@pytest.fixture
def operator(load_catalog):
    load_catalog(catalog_file(CLIP))
    return staff()


def upload(client, document):
    file = SimpleUploadedFile("catalog.json", json.dumps(document, ensure_ascii=False).encode("utf-16"))
    return client.post(f"{MODELS}import/", {"file": file})


def approve(client, preview):
    return client.post(
        f"{MODELS}import/", {"text": preview.context["text"], "approved": preview.context["fingerprint"]}
    )


def test_an_import_is_previewed_and_then_applied(operator):
    preview = upload(operator, catalog_file(clip(modelName="新")))
    assert preview.context["summary"] == "0 added, 1 updated, 1 unchanged."
    assert stored() == CLIP
    assert approve(operator, preview).status_code == 302
    assert operator.get(f"{MODELS}export/").json() == catalog_file(clip(modelName="新"))


def test_a_preview_that_has_gone_stale_is_shown_again(operator):
    preview = upload(operator, catalog_file(clip(modelName="新")))
    save(operator, clip(description="Just written"))
    assert "has changed since" in approve(operator, preview).text
    assert stored() == clip(description="Just written")


def test_an_operator_cannot_import_a_change_to_a_provider_even_if_a_superuser_previewed_it(operator, admin_client):
    preview = upload(
        admin_client, catalog_file(clip(modelName="新"), providers=[acme(baseUrl="https://moved.example")])
    )
    assert "Only a superuser" in approve(operator, preview).text
    assert export_catalog() == catalog_file(CLIP)
    approve(admin_client, preview)
    assert export_catalog()["providers"] == [acme(baseUrl="https://moved.example")]
