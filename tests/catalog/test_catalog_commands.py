import io
import json
import re

import pytest
from django.core.management import CommandError, call_command

from tests.catalog.entries import CLIP, catalog_file, clip
from tests.server import Server

pytestmark = pytest.mark.django_db

CLEAN = json.dumps(catalog_file(CLIP), ensure_ascii=False, indent=2)


def run(*arguments):
    output = io.StringIO()
    call_command(*arguments, stdout=output, stderr=output)
    return output.getvalue()


@pytest.fixture
def import_bytes(tmp_path):
    def import_bytes(raw, *flags):
        (tmp_path / "catalog.json").write_bytes(raw)
        return run("import_catalog", str(tmp_path / "catalog.json"), *flags)

    return import_bytes


def with_keys(respell):
    return re.sub(r'"\w+":', lambda key: respell(key[0]), CLEAN).encode()


@pytest.mark.parametrize(
    "raw",
    [
        pytest.param(CLEAN.encode("utf-8-sig"), id="bom"),
        pytest.param(CLEAN.encode("utf-16"), id="utf-16"),
        pytest.param(CLEAN.encode("utf-16-be"), id="utf-16 unmarked"),
        pytest.param(CLEAN.replace("\n", "\r\n").encode(), id="crlf"),
        pytest.param(CLEAN.replace('"modelType": 3', '"modelType": "3"').encode(), id="number as text"),
        pytest.param(CLEAN.replace('"ark"', '" Ark"').encode(), id="adapter's case"),
        pytest.param(CLEAN.encode("gbk"), id="gbk"),
        pytest.param(with_keys(lambda key: re.sub("_(.)", lambda m: m[1].upper(), key)), id="camelCase"),
        pytest.param(with_keys(lambda key: re.sub("[A-Z]", lambda m: f"_{m[0].lower()}", key)), id="snake_case"),
    ],
)
def test_a_file_gives_the_same_catalog_however_it_was_saved(import_bytes, raw):
    import_bytes(raw)
    assert json.loads(run("export_catalog")) == catalog_file(CLIP)


def test_reading_a_file_as_gbk_is_said(import_bytes):
    assert "read as GBK" in import_bytes(CLEAN.encode("gbk"))


@pytest.mark.parametrize(
    ("raw", "message"),
    [
        (b"", "empty"),
        (b"[]", "JSON object"),
        (b'{"version": 1,}', "comma"),
        (b'// mine\n{"version": 1}', "no comments"),
        ("{“version”: 1}".encode(), "straight double quote .* in place of the left double quotation mark"),
        ('{"version"：1}'.encode(), "plain colon in place of the fullwidth colon"),
        ('{\xa0"version": 1}'.encode(), "plain space in place of the no-break space"),
        (b'{"version": 1,\n"models": [}', "line 2"),
        (b'{"version": NaN}', "not a finite number"),
        (b'{"version": 1, "x": "\\u0000"}', "NUL"),
        pytest.param(b"[" * 100_000, "nested", id="deep"),
        ('{"version": 1,\n"x": "Vidéos"}'.encode("cp1252"), "encoding of line 2"),
        (b'{"version": 1, "models": [{"modelId": "a", "config": {"x": 1, "x": 2}}]}', "model a: config.x: .* twice"),
    ],
)
def test_an_unreadable_file_is_refused_with_its_cause(import_bytes, raw, message):
    with pytest.raises(CommandError, match=message):
        import_bytes(raw)


def test_a_missing_file_is_named():
    with pytest.raises(CommandError, match=r"Cannot read missing\.json"):
        run("import_catalog", "missing.json")


def test_an_import_prints_what_changed(import_bytes):
    assert import_bytes(CLEAN.encode()).splitlines() == [
        "added provider acme",
        "  It calls https://acme.example/v3, with no key yet.",
        "added model clip",
        "2 added, 0 updated, 0 unchanged.",
    ]
    assert import_bytes(json.dumps(catalog_file(clip(active=False))).encode(), "--dry-run").splitlines() == [
        "updated model clip",
        "  active: (none) -> false",
        "Dry run, nothing was saved: 0 added, 1 updated, 1 unchanged.",
    ]
    assert json.loads(run("export_catalog")) == catalog_file(CLIP)


def test_a_terminal_without_unicode_still_gets_the_report():
    with Server(PYTHONIOENCODING="ascii") as server:
        assert "added model \\u77ed\\u7247" in server.import_catalog(catalog_file(clip(modelId="短片")))
