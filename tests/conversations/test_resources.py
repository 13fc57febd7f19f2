import uuid

import pytest

from conversations.models import Resource
from tests import samples
from tests.conversations.storyboard import created, data_url, new_resource, refusal, upload

PICTURE = samples.image()


def path_of(resource):
    return f"resources/{resource['resourceId']}"


def titles(api, path):
    return [item["title"] for item in api.get(path).json()["items"]]


@pytest.mark.parametrize("way", ["id", "expired link", "inline"])
def test_an_own_image_becomes_an_asset_that_is_kept_for_good(live_api, settings, way):
    settings.GESSO_LINK_LIFETIME = -10
    asset = created(upload(live_api, PICTURE))
    settings.GESSO_LINK_LIFETIME = 60
    image = {"id": {"assetId": asset["assetId"]}, "expired link": {"imageUrl": asset["url"]}}

    resource = new_resource(live_api, **image.get(way, {"imageUrl": data_url(PICTURE)}))

    assert live_api.download(live_api.get(path_of(resource)).json()["imageUrl"]) == PICTURE
    assert Resource.objects.get().external_url == ""
    assert live_api.delete(f"assets/{resource['assetId']}").status_code == 409
    assert live_api.delete(path_of(resource)).status_code == 204
    assert live_api.delete(f"assets/{resource['assetId']}").status_code == 204


def test_what_was_read_can_be_sent_back_and_an_image_replaced_or_removed(live_api):
    resource = new_resource(live_api, projectId=4, imageUrl=data_url(PICTURE))

    def change(body):
        changed = live_api.patch(path_of(resource), body).json()
        return changed["title"], changed["projectId"], changed["assetId"], changed["assetId"] or changed["imageUrl"]

    kept = ("Mei", 4, resource["assetId"], resource["assetId"])
    assert change(resource) == change({}) == kept
    assert change({"title": "Lin", "imageUrl": "https://cdn.example/a"}) == ("Lin", 4, None, "https://cdn.example/a")
    assert change({"imageUrl": None}) == ("Lin", 4, None, None)


def test_a_bad_resource_is_named_and_not_saved(live_api):
    clip, picture = (created(upload(live_api, content))["assetId"] for content in (samples.video(), PICTURE))
    for fields, expected in [
        ({"resourceType": 6}, (400, "invalid_request", "resourceType")),
        ({"title": ""}, (400, "invalid_request", "title")),
        ({"imageUrl": "javascript:alert(1)"}, (422, "invalid_parameter", "imageUrl")),
        ({"imageUrl": data_url(b"<svg/>")}, (422, "invalid_parameter", "imageUrl")),
        ({"imageUrl": "https://cdn.example/a", "assetId": picture}, (400, "invalid_request", "imageUrl")),
        ({"assetId": clip}, (422, "invalid_parameter", "assetId")),
        ({"relatedIds": [str(uuid.uuid4())]}, (404, "not_found", "relatedIds")),
        ({"relatedIds": ["x"] * 201}, (400, "invalid_request", "relatedIds")),
    ]:
        assert refusal(live_api.post("resources", {"resourceType": 1, "title": "Mei", **fields})) == expected
    assert not Resource.objects.exists()


def test_the_list_is_filtered(live_api):
    new_resource(live_api, "Mei", 1, projectId=1)
    new_resource(live_api, "Mei's room", 2, projectId="1")
    new_resource(live_api, "100% wool", 3, projectId=2)

    assert (
        titles(live_api, "resources?projectId=1") == titles(live_api, "resources?search=mei") == ["Mei's room", "Mei"]
    )
    assert titles(live_api, "resources?projectId=1&resourceType=1") == ["Mei"]
    assert titles(live_api, "resources?search=%25") == ["100% wool"]


def test_a_storyboard_offers_its_related_resources_in_order(live_api):
    mei, room, kite = (new_resource(live_api, *each) for each in [("Mei", 1), ("Room", 2), ("Kite", 3)])
    new_resource(live_api, "Another shot", 5, relatedIds=[mei["resourceId"], kite["resourceId"]])
    ids = [each["resourceId"] for each in (room, mei, kite)]
    storyboard = new_resource(live_api, "Shot 1", 5, relatedIds=[*ids, ids[0].upper()])
    related = f"conversations/storyboards/{storyboard['resourceId']}/related-resources"

    assert (storyboard["relatedIds"], titles(live_api, related)) == (ids, ["Room", "Mei", "Kite"])
    assert titles(live_api, f"{related}?resourceType=1") == ["Mei"]
    live_api.delete(path_of(mei))
    assert titles(live_api, related) == ["Room", "Kite"]
    assert live_api.patch(path_of(storyboard), {"relatedIds": ids[2:]}).json()["relatedIds"] == ids[2:]
    assert live_api.get(f"conversations/storyboards/{room['resourceId']}/related-resources").status_code == 404


def test_a_test_key_cannot_change_a_resource_that_was_made_or_changed_live(live_api, test_api):
    made_live, changed_live, untouched = (path_of(new_resource(api)) for api in (live_api, test_api, test_api))
    live_api.patch(changed_live, {"title": "Lin"})

    for path in (made_live, changed_live):
        assert test_api.patch(path, {"title": "Mine"}).status_code == test_api.delete(path).status_code == 403
    assert test_api.delete(untouched).status_code == 204
