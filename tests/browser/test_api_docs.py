import pytest
from playwright.sync_api import expect

pytestmark = pytest.mark.browser


def test_try_it_out_starts_a_job_on_a_test_key_and_asks_no_other_host(page, site):
    addresses, complaints = [], []
    page.on("request", lambda request: addresses.append(request.url))
    page.on("console", lambda message: message.type == "error" and complaints.append(message.text))
    page.goto("/api/docs")
    expect(page.get_by_role("heading", name="From a model to a finished job")).to_be_visible()
    expect(page.locator(".webhooks")).to_contain_text("job.succeeded")

    page.get_by_role("button", name="Authorize", exact=True).click()
    page.locator(".auth-container input").fill(site.test_key)
    page.get_by_role("button", name="Apply credentials").click()
    page.locator(".btn-done").click()
    operation = page.locator("#operations-Jobs-jobs_create")
    operation.locator(".opblock-summary-control").click()
    operation.get_by_role("button", name="Try it out").click()
    operation.get_by_placeholder("wait").fill("60")
    with page.expect_response("**/api/v1/ai/jobs?wait=60", timeout=90_000) as sent:
        operation.get_by_role("button", name="Execute").click()

    job = sent.value.json()
    assert (sent.value.status, job["status"], job["test"]) == (202, "succeeded", True), job
    expect(operation.locator(".live-responses-table")).to_contain_text(job["outputs"][0]["assetId"])
    assert [address for address in addresses if not address.startswith((f"{site.url}/", "data:", "blob:"))] == []
    assert complaints == []
