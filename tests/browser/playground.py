"""The playground as its user sees it, and the models that its tests use."""

import re

from playwright.sync_api import expect

VENDOR_KEY_VARIABLE, VENDOR_KEY = "PLAYGROUND_VENDOR_KEY", "sim-playground"
MARKUP = '<img src=x onerror="alert(1)"><script>alert(2)</script><b>bold</b>'


def playground_catalog(ark, chat):
    def route(provider, upstream_model, unit, **price):
        return {"provider": provider, "upstreamModel": upstream_model, "price": {"unit": unit, **price}}

    sketcher = {
        "modelId": "sketcher",
        "modelName": "Sketcher",
        "modelType": 2,
        "capabilities": {
            "size": {"values": ["2048x2048", "512x512"], "default": "512x512"},
            "n": {"type": "integer", "min": 1, "max": 3},
            "reference_image": 2,
            "constraints": [{"sum": ["referenceImage", "n"], "max": 3}],
        },
        "routes": [route("playground-ark", "doubao-seedream-4-5-251128", "image", credits=2)],
    }
    filmer = {
        "modelId": "filmer",
        "modelName": "Filmer",
        "modelType": 3,
        "capabilities": {
            "size": {"values": ["480P", "1080P"], "default": "480P"},
            "aspect_ratio": {"values": ["16:9", "9:16"], "default": "16:9"},
            "seconds": {"values": ["1", "8"], "default": "1"},
            "img_mode": {"values": ["first_frame", "last_frame", "reference_image"], "default": "first_frame"},
            "input_reference": 2,
            "constraints": [{"when": {"size": ["1080P"]}, "allow": {"duration": ["8"]}}],
        },
        "routes": [route("playground-ark", "doubao-seedance-1-5-pro-251215", "second", credits=0.5)],
    }
    chatter = {
        "modelId": "chatter",
        "modelType": 1,
        "routes": [route("playground-chat", "upstream-chat", "million_tokens", input=1, output=1)],
    }
    providers = [
        {"name": name, "adapter": simulator.adapter, "baseUrl": simulator.url, "apiKeyEnv": VENDOR_KEY_VARIABLE}
        for name, simulator in [("playground-ark", ark), ("playground-chat", chat)]
    ]
    return {"providers": providers, "models": [sketcher, filmer, chatter]}


class Playground:
    def __init__(self, page, site):
        self.page, self.site, self.faults = page, site, []
        self.prompt, self.price, self.jobs = page.locator("#prompt"), page.locator("#price"), page.locator(".job")
        self._expected_errors = []
        page.on("console", self._note_error)
        page.on("dialog", lambda dialog: self.faults.append(f"A script ran: {dialog.message}"))
        page.context.route(re.compile(f"^(?!{re.escape(site.url)}/)"), self._refuse)

    def expect_failed_request(self, status):
        """Chromium logs every refused request as an error, even one that the page deals with."""
        self._expected_errors.append(re.compile(f"Failed to load resource.*{status}"))

    def paste_key(self, key):
        self.api = self.site.client(key)
        self.page.locator("#key").fill(key)
        self.page.keyboard.press("Enter")
        expect(self.page.locator("[data-view]:visible")).to_have_count(1)

    def button(self, name):
        return self.page.get_by_role("button", name=name, exact=True)

    def radio(self, name):
        return self.page.get_by_role("radio", name=name, exact=True)

    def choose_model(self, kind, model_id):
        self.radio(kind).check()
        self.page.locator("#model").select_option(model_id)
        expect(self.price).to_have_attribute("aria-busy", "false")

    def generate(self, prompt=None):
        """Send the prompt, and return the new job's card."""
        count = self.jobs.count()
        if prompt:
            self.prompt.fill(prompt)
        self.button("Generate").click()
        expect(self.jobs).to_have_count(count + 1)
        return self.jobs.nth(count)

    def say(self, text):
        self.page.get_by_role("textbox", name="Message").fill(text)
        self.page.keyboard.press("Enter")

    @property
    def conversation_id(self):
        return self.page.evaluate("location.hash").rpartition("/")[2]

    def last_job(self):
        return self.api.get(f"jobs?conversationId={self.conversation_id}").json()["items"][0]

    def _note_error(self, message):
        if message.type == "error" and not any(pattern.match(message.text) for pattern in self._expected_errors):
            self.faults.append(f"{message.text} at {message.location['url']}")

    def _refuse(self, route):
        self.faults.append(f"A request to another host: {route.request.url}")
        route.abort()


def plays(media):
    """Whether the clock of an audio or video element moves on."""
    return media.evaluate(
        """media => new Promise((resolve, reject) => {
            const check = () => media.currentTime > 0 && resolve(true);
            media.addEventListener("timeupdate", check);
            media.addEventListener("error", () => reject(new Error(media.error.message)));
            setTimeout(() => resolve(false), 30000);
            check();
        })"""
    )
