import json

import pytest
from playwright.sync_api import expect

from tests.catalog.entries import CLIP, catalog_file, clip
from tests.server import wait_until

pytestmark = pytest.mark.browser

MODELS = "/admin/catalog/aimodel/"
PASSWORD = "correct-horse-battery"
MARKUP = "<img src=x onerror=\"throw new Error('markup ran')\">"
MAKE_OPERATOR = f"""
from django.contrib.auth.models import Permission
from accounts.models import User
user = User.objects.create_user("editor", password="{PASSWORD}", is_staff=True)
user.user_permissions.set(Permission.objects.filter(codename__endswith="_aimodel"))
"""
ODD = {
    "modelId": "odd",
    "modelType": 2,
    "capabilities": {
        "n": 4,
        "image": 3,
        "quality": ["low, but quick", "high"],
        "size": {"type": "enum", "values": ["1K"], "labels": {"1K": MARKUP}, "pixels": {"1K": {"1:1": "1000x1000"}}},
        "seed": {"max": 9223372036854775807},
        "raw": {"supported": False},
        "strength": {"min": 0.0, "max": 1.0, "hint": "How far to stray"},
    },
    "config": {"owner": {"team": "studio"}},
}


@pytest.fixture(scope="module", autouse=True)
def studio(site):
    site.run("shell", "-c", MAKE_OPERATOR)
    site.import_catalog(catalog_file(CLIP, clip(modelId="shared", aliases=[]), ODD))


@pytest.fixture
def page(log_in):
    return log_in("editor", PASSWORD)


def group(within, name):
    return within.get_by_role("group", name=name, exact=True)


def open_model(page, model_id):
    page.goto(f"{MODELS}?q={model_id}")
    page.get_by_role("link").filter(has=page.get_by_text(model_id, exact=True)).click()
    expect(page.get_by_label("Model id", exact=True)).to_have_value(model_id)


def save(page, expected):
    page.get_by_role("button", name="Save", exact=True).click()
    expect(page.get_by_text(expected)).to_be_visible()


def entry_in(page):
    return json.loads(page.locator("#document").input_value())


def test_an_operator_adds_a_video_model_with_the_form_then_breaks_and_reverts_it(page, site):
    api = site.client(site.test_key)
    page.goto(MODELS)
    page.get_by_role("link", name="New model").click()
    page.get_by_label("Model id", exact=True).fill("kite-video")
    page.get_by_label("Type", exact=True).select_option(label="Video")
    for name, values, default in [("Size", "480P, 1080P", "480P"), ("Duration", "1, 8", "1")]:
        page.get_by_role("switch", name=name, exact=True).check()
        group(page, name).get_by_label("Values", exact=True).press_sequentially(values)
        group(page, name).get_by_label("Default").select_option(default)
    page.get_by_role("button", name="Add constraint").click()
    for side, name, value in [("When", "Size", "1080P"), ("Allow", "Duration", "8")]:
        group(page, "Constraint 1").get_by_label(f"{side}: add a parameter").select_option(label=name)
        group(page, f"{side} {name}").get_by_label(value, exact=True).check()
    page.get_by_role("button", name="Add route").click()
    page.get_by_label("Provider", exact=True).select_option("ark")
    page.get_by_label("Charge per").select_option(label="Second")
    page.get_by_label("Credits", exact=True).press_sequentially("0.25")
    page.get_by_role("button", name="Add price tier").click()
    group(page, "Tier 1").get_by_label("When: add a parameter").select_option(label="Size")
    group(page, "Tier 1").get_by_label("1080P").check()
    group(page, "Tier 1").get_by_label("Credits").fill("0.5")

    preview = page.get_by_role("complementary", name="Preview")
    expect(preview).to_contain_text("0.25 credits")
    preview.get_by_role("radio", name="1080P").check()
    expect(preview).to_contain_text("4 credits")
    save(page, "kite-video was added.")

    def resolve(**ai_params):
        return api.post("models/kite-video/resolve", json={"aiParams": ai_params}).json()

    assert resolve(size="1080P", duration=1)["error"]["code"] == "constraint_violation"
    assert resolve(size="1080P")["estimatedCredits"] == 4
    assert api.ended(api.start_job("kite-video"))["outputs"][0]["duration"] == 1
    page.get_by_role("button", name="Try in the sandbox").click()
    expect(page.get_by_role("dialog", name="Sandbox result").locator("video")).to_be_visible()
    page.get_by_role("button", name="Close", exact=True).click()

    page.get_by_role("button", name="Remove constraint 1").click()
    save(page, "kite-video was saved.")
    assert "error" not in resolve(size="1080P", duration=1)
    page.get_by_role("link", name="History").click()
    expect(page.get_by_role("region", name="Revision 2")).to_contain_text("by editor")
    page.get_by_role("link", name="Revert to this").click()
    page.get_by_role("button", name="Revert").click()
    expect(page.get_by_text("kite-video was reverted to revision 1.")).to_be_visible()
    wait_until(lambda: "error" in resolve(size="1080P", duration=1), what="the constraint to return")


def test_a_mistake_is_shown_beside_its_field_and_what_was_typed_stays(page):
    open_model(page, "clip")
    group(page, "Duration").get_by_label("Values", exact=True).fill("5, 8")
    default = group(page, "Duration").get_by_label("Default")
    expect(default).to_have_accessible_description('"4" is not 5 or 8.')
    save(page, "Not saved.")
    expect(group(page, "Duration").get_by_label("Values", exact=True)).to_have_value("5, 8")
    expect(default).to_have_attribute("aria-invalid", "true")
    expect(default).to_be_focused()
    expect(default).to_be_in_viewport()

    default.select_option("5")
    page.get_by_role("switch", name="Size", exact=True).uncheck()
    expect(group(page, "Constraint 1")).to_contain_text('no parameter "size"')
    page.get_by_role("switch", name="Size", exact=True).check()
    assert entry_in(page)["capabilities"]["size"] == CLIP["capabilities"]["size"]


def test_the_form_changes_only_what_is_edited_and_markup_stays_text(page):
    open_model(page, "odd")
    expect(page.get_by_role("radio", name=MARKUP)).to_be_checked()
    save(page, "Nothing in odd was changed.")
    group(page, "Quality").get_by_label("Values", exact=True).press("End")
    page.keyboard.type(", best、raw，max")
    group(page, "Reference images").get_by_label("Largest (MB)").fill("5")
    page.get_by_label("New parameter's name").fill("style")
    page.get_by_label("New parameter's name").press("Enter")
    group(page, "style").get_by_label("Default").fill("plain")
    save(page, "odd was saved.")
    edits = {
        "quality": {"values": ["low, but quick", "high", "best", "raw", "max"]},
        "image": {"total_max": 3, "max_size_mb": 5},
        "style": {"type": "string", "default": "plain"},
    }
    assert entry_in(page) == ODD | {"capabilities": ODD["capabilities"] | edits}


def test_the_json_tab_and_the_form_show_one_model(page):
    page.goto(f"{MODELS}add/")
    page.get_by_role("tab", name="JSON").click()
    page.locator("#document").fill('{"model_id": "typed", ')
    page.get_by_role("tab", name="Form", exact=True).click()
    expect(page.locator("#problems")).to_contain_text("not valid JSON")
    page.locator("#document").fill('{"model_id": "typed", "model_type": 2, "capabilities": {"aspectRatio": ["1:1"]}}')
    page.get_by_role("tab", name="Form", exact=True).click()
    expect(group(page, "Aspect ratio").get_by_label("Values", exact=True)).to_have_value("1:1")


def test_an_uploaded_model_that_is_off_says_why_it_cannot_be_tried(page):
    text = json.dumps({"version": 1, "models": [{"modelId": "resting", "modelType": 2, "active": False}]})
    page.goto(f"{MODELS}import/")
    page.get_by_label("Catalog file").set_input_files({"name": "a.json", "mimeType": "", "buffer": text.encode()})
    page.get_by_role("button", name="Preview the changes").click()
    page.get_by_role("button", name="Import", exact=True).click()
    expect(page.get_by_text("Imported: 1 added")).to_be_visible()
    open_model(page, "resting")
    expect(page.get_by_text("Offer it to callers first.")).to_be_visible()
    expect(page.get_by_role("button", name="Try in the sandbox")).to_be_disabled()


def test_the_second_of_two_editors_is_told(page, log_in):
    other = log_in()
    for each, name in [(page, "Mine"), (other, "Theirs")]:
        open_model(each, "shared")
        each.get_by_label("Name", exact=True).fill(name)
    save(other, "shared was saved.")
    save(page, "admin changed this model while you were editing it")
    expect(page.get_by_role("alert").filter(has_text="Not saved")).to_contain_text("Theirs")
    expect(page.get_by_label("Name", exact=True)).to_have_value("Mine")


def test_the_form_draws_every_shipped_model_with_labels_and_without_changing_it(page):
    entries = page.request.get(f"{MODELS}export/").json()["models"]
    page.goto(f"{MODELS}add/")
    drawn = page.evaluate(
        """async (source) => {
          const names = ["dom", "form", "json", "slot"];
          const [dom, form, json, slots] = await Promise.all(names.map((name) => import(`/static/catalog/${name}.js`)));
          const schema = JSON.parse(document.getElementById("editor-setup").textContent);
          return json.parse(source).map((entry) => {
            const box = document.getElementById("form-tab");
            dom.patch(box, form.drawForm(new slots.Slot("", () => entry, null), schema));
            const controls = [...box.querySelectorAll("input, select, textarea")];
            return [json.format(entry), controls.filter((each) => !each.labels.length && !each.ariaLabel).length];
          });
        }""",
        json.dumps(entries),
    )
    assert [(json.loads(text), nameless) for text, nameless in drawn] == [(entry, 0) for entry in entries]


@pytest.mark.parametrize(("model_id", "result"), [("qwen3-max", "blockquote"), ("tts-1", "audio"), ("odd", "img")])
def test_every_kind_of_model_can_be_tried(page, model_id, result):
    open_model(page, model_id)
    page.get_by_role("button", name="Try in the sandbox").click()
    expect(page.get_by_role("dialog", name="Sandbox result").locator(result)).to_be_visible()
