import base64
import io

from PIL import Image

from generation.models import Job
from tests import samples
from tests.chats import money
from tests.simulators.chat import silence
from tests.studio import studio_catalog

VIDEO, TASKS = "/llmage/video", "/llmage/tasks"
ASKED = {"llmid": "clip-maker", "prompt": "A kite"}
URL = "https://example.com/a.png"


def inputs_of(api, model):
    return {field["name"]: field for field in api.get(f"/llmage/inputs?llmid={model}").json()}


def values_of(field):
    return [choice["value"] for choice in field["data"]]


def roles_of(reply):
    assert reply.status_code == 200, reply.content
    return [image["role"] for image in Job.objects.get(pk=reply.json()["taskid"]).ai_params["referenceImages"]]


def test_a_task_goes_through_its_statuses_to_a_video(live_api, make_api, ark, run_jobs):
    form = {**ASKED, "size": "720*1280", "duration": "8", "negative_prompt": "", "image2_file": ""}
    first, repeat = (
        live_api.client.post(
            VIDEO, {**form, "image1_file": io.BytesIO(samples.image(720, 1280))}, headers={"Idempotency-Key": "k"}
        ).json()
        for _ in range(2)
    )
    task = {"taskid": first["taskid"]}
    assert first == repeat == {**task, "status": "CREATED", "warnings": []}
    assert live_api.post(TASKS, task).json() == {**task, "status": "PENDING", "progress": 0}
    ark.script_tasks("running")
    run_jobs(until=lambda: ark.polls)
    assert live_api.get(f"{TASKS}?taskid={task['taskid']}").json()["status"] == "RUNNING"
    next(iter(ark.tasks.values())).states.append("done")
    run_jobs()

    done = live_api.post(f"{TASKS}?taskid={task['taskid']}").json()
    usage = {"action": "i2v", "type": "img2video", "model": "clip-maker", "resolution": "720p", "duration": 8}
    assert (done["status"], done["usage"]) == ("SUCCEEDED", {**usage, "credits": 20, "off_peak": False})
    assert live_api.download(done["video"]) == ark.video
    assert Image.open(io.BytesIO(live_api.download(done["image"]))).size == (64, 36)
    (submit,) = ark.submits
    assert (submit.json["ratio"], submit.json["content"][1]["role"]) == ("9:16", "first_frame")
    assert money(live_api) == (0, 20)
    assert make_api("eve").post(TASKS, task).status_code == 404


def test_a_failed_or_cancelled_task_is_failed(live_api, ark, run_jobs):
    ark.script_tasks("failed")
    failed, cancelled = (live_api.post(VIDEO, ASKED).json()["taskid"] for _ in range(2))
    live_api.post(f"jobs/{cancelled}/cancel")
    run_jobs()
    for task_id, code in [(failed, "provider_error"), (cancelled, "cancelled")]:
        task = live_api.client.post(TASKS, f"taskid={task_id}", "application/x-www-form-urlencoded").json()
        assert (task["status"], task["error"]["code"], "usage" in task) == ("FAILED", code, False)
    assert money(live_api) == (0, 0)


def test_bad_requests_name_their_field_and_cost_nothing(live_api, ark):
    for path, body, status, param in [
        (VIDEO, {"llmid": "clip-maker"}, 400, "prompt"),
        (VIDEO, {"prompt": "A kite"}, 400, "llmid"),
        (VIDEO, {**ASKED, "llmid": "nobody"}, 404, "llmid"),
        (VIDEO, {**ASKED, "llmid": "painter"}, 422, "llmid"),
        (VIDEO, {**ASKED, "image1_file": "data:image/png;base64,%%%"}, 422, "image1_file"),
        (VIDEO, {**ASKED, "audio_file": URL}, 422, "audio_file"),
        (VIDEO, {**ASKED, "size": "1920*1080", "duration": 4}, 422, "duration"),
        (TASKS, {}, 400, "taskid"),
        (TASKS, {"taskid": 936759404378734592}, 404, "taskid"),
    ]:
        reply = live_api.post(path, body)
        assert (reply.status_code, reply.json()["error"]["param"]) == (status, param), reply.content
    statuses = [live_api.get(f"/llmage/inputs{query}").status_code for query in ("", "?llmid=x", "?llmid=painter")]
    assert statuses == [400, 404, 422]
    assert (Job.objects.count(), money(live_api)) == (0, (0, 0))


def test_editing_capabilities_changes_the_form_and_what_is_accepted(test_api, ark, load_catalog):
    asked = {**ASKED, "duration": "12", "size": "960*960", "image2_file": URL, "motion": "calm"}
    fields = inputs_of(test_api, "clip-maker")
    assert list(fields) == ["prompt", "image1_file", "size", "duration"]
    assert values_of(fields["size"]) == ["1280*720", "720*1280", "1920*1080", "1080*1920"]
    assert (fields["size"]["defaultvalue"], fields["duration"]["defaultvalue"]) == ("1280*720", "4")
    assert test_api.post(VIDEO, asked).status_code == 422

    catalog = studio_catalog(ark)
    catalog["models"][1]["capabilities"] = {
        "size": {"values": ["720P"], "pixels": {"720P": {"1:1": "960x960"}}},
        "aspect_ratio": {"values": ["1:1"]},
        "seconds": {"values": ["12"]},
        "input_reference": 2,
        "motion": {"values": ["calm", "wild"], "default": "wild"},
    }
    load_catalog(catalog)
    fields = inputs_of(test_api, "clip-maker")
    assert [values_of(fields[name]) for name in ("size", "duration", "motion")] == [
        ["960*960"],
        ["12"],
        ["calm", "wild"],
    ]
    assert fields["image2_file"] == {"name": "image2_file", "label": "Last frame", "uitype": "image"}
    assert roles_of(test_api.post(VIDEO, asked)) == ["last_frame"]


def test_the_shipped_models_take_their_forms_and_opaque_ids(test_api, shipped_catalog):
    for model in test_api.get("models?modelType=3&pageSize=100").json()["items"]:
        fields = inputs_of(test_api, model["modelId"]).values()
        form = {field["name"]: field.get("defaultvalue", URL if field.get("required") else "") for field in fields}
        reply = test_api.client.post(VIDEO, {**form, "llmid": model["modelId"]})
        assert reply.status_code == 200, (model["modelId"], reply.content)

    wan, references = "u9HZyfDoqU6uKI6M1BTks", "x4HksKp9mXR1Yv60mw6Py"
    fields = inputs_of(test_api, wan)
    assert list(fields)[:6] == ["prompt", "negative_prompt", "audio_file", "image1_file", "size", "duration"]
    assert {"960*960", "832*1088", "1632*1248"} < set(values_of(fields["size"]))
    for size in (*values_of(fields["size"]), "832*480", "480*832", "624*624"):
        assert test_api.post(VIDEO, {"llmid": wan, "prompt": "A kite", "size": size, "duration": 15}).status_code == 200
    too_short = test_api.client.post(VIDEO, {"llmid": wan, "prompt": "A kite", "audio_file": io.BytesIO(silence())})
    assert (too_short.json()["error"]["param"], too_short.json()["error"]["allowed"]["minDuration"]) == (
        "audio_file",
        3,
    )

    two = {"prompt": "A kite", "image1_file": URL, "image2_file": base64.b64encode(samples.image()).decode()}
    seedance = {**two, "llmid": "VooAIOtJdawpZjusWEzrh"}
    assert roles_of(test_api.post(VIDEO, {**two, "llmid": references})) == ["reference_image"] * 2
    assert roles_of(test_api.post(VIDEO, seedance)) == ["first_frame", "last_frame"]
    assert roles_of(test_api.post(VIDEO, {**seedance, "img_mode": "reference"})) == ["reference_image"] * 2
    assert roles_of(test_api.post(VIDEO, {**seedance, "image3_file": URL})) == ["reference_image"] * 3
