import pytest
from playwright.sync_api import expect

from tests.simulators.chat import DONE, PAUSE, chunk, frame

pytestmark = pytest.mark.browser


def test_a_login_is_renewed_and_signing_out_leaves_nothing(open_playground, site):
    playground = open_playground(key=None)
    page = playground.page
    playground.expect_failed_request(401)
    page.get_by_label("API key").fill("gsk_test_wrong")
    playground.button("Sign in").click()
    expect(page.get_by_text("This API key is not valid.")).to_be_visible()

    playground.radio("Use a password").check()
    page.get_by_label("Username").fill("admin")
    page.get_by_label("Password", exact=True).fill(site.admin_password)
    page.get_by_label("Stay signed in on this device").check()
    playground.button("Sign in").click()
    expect(playground.radio("Test")).to_be_checked()
    playground.prompt.fill("A secret")

    page.evaluate("localStorage['gesso.credentials'] = localStorage['gesso.credentials'].replace('ey', 'expired')")
    with page.expect_response("**/auth/token/refresh"):
        page.reload()
    expect(playground.price).to_contain_text("free in test mode")

    playground.button("Language, appearance and account").click()
    playground.button("Sign out").click()
    expect(page.get_by_label("API key")).to_be_visible()
    assert page.evaluate("localStorage.length + sessionStorage.length") == 0


def test_only_live_mode_reaches_a_vendor_and_spends(open_playground, site, vendors):
    ark, chat = vendors
    playground = open_playground(key=site.create_key("playground-spender", "--credits", "3"))
    page = playground.page
    playground.choose_model("Image", "sketcher")
    playground.radio("2048x2048").check()
    expect(playground.generate("A rehearsal")).to_have_attribute("data-status", "succeeded")
    assert ark.submits == []

    playground.radio("Live").check()
    expect(playground.price).to_have_text("2 credits")
    expect(playground.generate("The real thing")).to_have_attribute("data-status", "succeeded")
    expect(page.locator("#mode-note")).to_have_text("Balance: 1 credit")
    assert len(ark.submits) == 1
    playground.expect_failed_request(402)
    playground.prompt.fill("One too many")
    playground.button("Generate").click()
    expect(page.get_by_text("Ask the operator for credits, or switch to test mode.")).to_be_visible()

    page.get_by_role("link", name="Chat").click()
    page.locator("#chat-model").select_option("chatter")
    first, last = (
        chunk({"reasoning_content": "Hmm.", "content": "你好"}),
        chunk({"content": "\n```py\nx<y\n```"}, "stop"),
    )
    chat.frames = [frame(first), PAUSE, frame(last), DONE]
    playground.say("Hello")
    expect(page.locator("#chat .prose")).to_have_text("你好")
    chat.released.set()
    expect(page.locator("#chat pre")).to_have_text("x<y")
    page.get_by_text("Reasoning").click()
    expect(page.get_by_text("Hmm.")).to_be_visible()


def test_a_phone_in_chinese_and_in_the_dark(open_playground):
    playground = open_playground(viewport={"width": 340, "height": 680}, locale="zh-CN", color_scheme="dark")
    page = playground.page
    expect(playground.radio("正式")).to_be_disabled()
    expect(page.locator("body")).to_have_css("background-color", "rgb(22, 22, 24)")
    page.locator("#settings-summary").press("Enter")
    playground.choose_model("视频", "filmer")
    playground.radio("480P").press("ArrowRight")
    expect(page.get_by_text("当分辨率为 1080P 时，时长须为 8 秒。")).to_be_visible()
    playground.choose_model("图片", "sketcher")
    page.keyboard.press("Escape")
    playground.prompt.fill("风筝" + "w" * 200)
    page.keyboard.press("Enter")
    expect(playground.jobs).to_contain_text("已完成")

    overflowing = "[...document.querySelectorAll('html, .scroller')].filter((box) => box.scrollWidth > box.clientWidth)"
    for view in ["创作", "聊天", "助手"]:
        page.get_by_role("link", name=view).click()
        expect(page.get_by_role("region", name=view)).to_be_visible()
        assert page.evaluate(f"{overflowing}.length") == 0

    playground.button("语言、外观和账户").click()
    playground.radio("浅色").check()
    playground.button("English").click()
    expect(page.get_by_role("link", name="Assistant")).to_have_attribute("aria-current", "page")
    expect(page.locator("body")).to_have_css("background-color", "rgb(246, 245, 241)")
