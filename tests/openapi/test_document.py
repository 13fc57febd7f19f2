import json
import re

import pytest
import yaml
from django.conf import settings
from django.core import checks
from django.core.management import call_command
from django.test import Client

from config.openapi import errors, examples
from core.errors import STATUS_BY_CODE
from tests.api.routes import every_route
from tests.openapi.document import document, operations, problems

PAGES = re.compile(r"/(admin.*|playground/.*|api/docs|api/schema|healthz|readyz|metrics)?")


def objects_in(node):
    if isinstance(node, dict):
        yield node
    if isinstance(node, dict | list):
        for child in node.values() if isinstance(node, dict) else node:
            yield from objects_in(child)


def test_the_schema_is_valid_and_has_no_warning(tmp_path):
    call_command("spectacular", "--fail-on-warn", "--validate", file=tmp_path / "schema.yaml")

    assert yaml.safe_load((tmp_path / "schema.yaml").read_text()) == document()
    found = checks.run_checks(include_deployment_checks=True)
    assert [problem for problem in found if problem.id.startswith("drf_spectacular")] == []


def test_it_has_every_route_and_no_trailing_slash():
    served = {re.sub("<.+?>", "*", str(route)) for route in every_route() if not PAGES.fullmatch(route.template)}

    assert {re.sub("{.+?}", "*", f"{each.method} {each.path}") for each in operations()} == served


def test_every_operation_has_an_id_a_summary_and_a_listed_tag():
    ids = [operation.id for operation in operations()]

    assert len(set(ids)) == len(ids)
    assert [operation.id for operation in operations() if not operation.spec.get("summary")] == []
    assert {tag for each in operations() for tag in each.spec["tags"]} == {tag["name"] for tag in document()["tags"]}


def test_every_reference_leads_somewhere():
    for reference in {node["$ref"] for node in objects_in(document()) if "$ref" in node}:
        *_, section, name = reference.split("/")
        assert name in document()["components"][section], reference


def test_the_tables_of_errors_and_examples_are_up_to_date():
    assert set(errors.CAUSES) == set(STATUS_BY_CODE)
    assert {*errors.OWN_CODES, *examples.REQUESTS, *examples.REPLIES} <= {operation.id for operation in operations()}


def test_every_example_fits_its_schema():
    shown = [
        (name, example["value"], node["schema"])
        for node in objects_in(document())
        for name, example in node.get("examples", {}).items()
    ]

    assert len(shown) > 60
    assert [(name, found) for name, value, schema in shown if (found := problems(value, schema))] == []
    assert problems({"jobId": "7"}, {"$ref": "#/components/schemas/Job"})


def test_pages_on_other_origins_may_read_every_header_that_a_reply_has():
    sent = {name.lower() for node in objects_in(document()) for name in node.get("headers", ())}

    assert sent == set(settings.CORS_EXPOSE_HEADERS) - {"*"}


@pytest.mark.parametrize(
    ("address", "accept", "media_type"),
    [
        ("/api/schema", "*/*", "application/vnd.oai.openapi"),
        ("/api/schema/", "text/html,*/*;q=0.8", "application/vnd.oai.openapi"),
        ("/api/schema", "application/yaml", "application/yaml"),
        ("/api/schema", "application/json", "application/json"),
        ("/api/schema?format=json", "*/*", "application/vnd.oai.openapi+json"),
    ],
)
def test_the_schema_is_served_as_yaml_or_json(address, accept, media_type):
    reply = Client().get(address, headers={"Accept": accept})

    assert reply["Content-Type"] == f"{media_type}; charset=utf-8"
    if "json" in media_type:
        assert json.loads(reply.content) == document()
    else:
        assert reply.content.startswith(b"openapi: 3.1.0\n")


@pytest.mark.parametrize("address", ["/api/schema?format=json", "/api/docs", "/api/docs/"])
@pytest.mark.parametrize("authorization", ["", "Bearer wrong", "Basic Zm9vOmJhcg=="])
def test_the_schema_and_its_page_are_public(address, authorization):
    assert Client().get(address, headers={"Authorization": authorization}).status_code == 200
