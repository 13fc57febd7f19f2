import ast
import gettext
import re

import pytest
from django.conf import settings
from django.utils import translation
from django.utils.translation.template import templatize

ROOT = settings.LOCALE_PATHS[0].parent
MESSAGES = ROOT / "locale/zh_Hans/LC_MESSAGES"
STRING = r"""("(?:[^"\\]|\\.)*"|'(?:[^'\\]|\\.)*')"""
SOURCES = {
    "django": lambda: [templatize(path.read_text()) for path in ROOT.glob("templates/playground/*.html")],
    "djangojs": lambda: [path.read_text() for path in ROOT.glob("static/playground/**/*.js")],
}


def written_translations(domain):
    pairs = re.findall(
        rf"^msgid {STRING}\n(?:msgid_plural .*\n)?msgstr(?:\[0\])? {STRING}$",
        (MESSAGES / f"{domain}.po").read_text(),
        re.MULTILINE,
    )
    return {ast.literal_eval(message): ast.literal_eval(text) for message, text in pairs[1:]}


@pytest.mark.parametrize("domain", SOURCES)
def test_every_string_is_translated_and_no_other(domain):
    calls = re.findall(rf"gettext\(\s*u?{STRING}", "\n".join(SOURCES[domain]()))
    translated = {message for message, text in written_translations(domain).items() if text}
    assert len(calls) > 50
    assert {ast.literal_eval(call) for call in calls} == translated


@pytest.mark.parametrize("domain", SOURCES)
def test_the_compiled_translations_are_current(domain):
    with (MESSAGES / f"{domain}.mo").open("rb") as file:
        compiled = gettext.GNUTranslations(file)
    written = written_translations(domain)
    assert {message: compiled.gettext(message) for message in written} == written


def test_the_page_follows_the_browsers_language_and_leaves_it_behind(client):
    chinese = {"Accept-Language": "zh-CN,zh;q=0.9"}
    page = client.get("/", headers=chinese)
    assert "体验台" in page.text
    assert page["Content-Language"] == "zh-hans"
    assert "Accept-Language" in page["Vary"]
    assert r"\u9996\u5e27" in client.get("/playground/messages.js", headers=chinese).text
    assert translation.get_language() == "en"

    client.post("/playground/language", {"language": "en"})
    assert "Gesso playground" in client.get("/", headers=chinese).text


def test_the_language_switch_leads_to_no_other_site(client):
    assert client.post("/playground/language", {"language": "en", "next": "//elsewhere.example"}).url == "/"


def test_the_policy_admits_the_public_origin_for_media_alone(client, settings):
    settings.GESSO_PUBLIC_URL = "https://media.example:8443/gesso"
    page = client.get("/")
    policy = dict(directive.split(" ", 1) for directive in page["Content-Security-Policy"].split("; "))
    assert policy["default-src"] == "'none'"
    assert policy["script-src"] == policy["style-src"] == "'self'"
    assert policy["img-src"] == policy["connect-src"] == "'self' https://media.example:8443"
    assert policy["media-src"] == "'self' https://media.example:8443 blob:"
    assert 'data-media-origin="https://media.example:8443"' in page.text
