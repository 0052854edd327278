"""What a person does on the page, and what they then see."""

from axe_playwright_python.sync_playwright import Axe
from playwright.sync_api import expect

PHONE = {"width": 360, "height": 700}


class User:
    def __init__(self, page, address):
        self.page, self.address, self.errors = page, address, []
        self.verdict = page.locator(".answer .lead")
        page.on("console", lambda line: line.type == "error" and self.errors.append(line.text))
        page.on("pageerror", lambda error: self.errors.append(error.message))
        page.on("request", lambda sent: self.address in sent.url or self.errors.append(sent.url))

    def settle(self):
        expect(self.page.locator("h1")).to_be_visible()
        expect(self.page.locator("#status")).to_be_empty()
        expect(self.page.locator("#problem")).to_be_hidden()

    def open(self, place=""):
        self.page.goto(f"{self.address}/#{place}")
        self.page.evaluate("new Promise(setTimeout)")  # the change of place is an event
        self.settle()

    def follow(self, name):
        self.page.get_by_role("link", name=name).click()
        self.page.evaluate("new Promise(setTimeout)")
        self.settle()

    def press(self, name, nth=0):
        self.page.get_by_role("button", name=name, exact=True).nth(nth).click()
        self.settle()

    def field(self, label, nth=0):
        return self.page.get_by_label(label).locator("visible=true").nth(nth)

    def choose(self, label, option, nth=0):
        self.field(label, nth).select_option(label=option)
        self.settle()

    def upload(self, name, lines, nth=0):
        file = {"name": name, "mimeType": "text/csv", "buffer": "\n".join(lines).encode()}
        self.page.locator("input[type=file]").nth(nth).set_input_files(file)
        self.settle()

    def download(self, name, nth=0):
        with self.page.expect_download() as download:
            self.press(name, nth)
        return download.value.path().read_text(encoding="utf-8-sig")

    def add_to(self, report):
        self.page.get_by_label("Report", exact=True).fill(report)
        self.press("Add to the report")

    def forgive(self, status):
        """The console logs every refusal, even one that the page handles."""
        assert any(str(status) in each for each in self.errors)
        self.errors[:] = [each for each in self.errors if str(status) not in each]

    def barriers(self):
        """What axe finds that is serious, or worse."""
        found = Axe().run(self.page, options={"resultTypes": ["violations"]}).response
        return [
            (each["id"], each["nodes"][0]["html"])
            for each in found["violations"]
            if each["impact"] in ("serious", "critical")
        ]

    def overflows(self):
        """Whether the page, a chart or a table is wider than the room that it has."""
        return self.page.evaluate("""
            [...document.querySelectorAll("html, .answer .scroll, .scroll:has(table)")]
                .some((each) => each.scrollWidth > each.clientWidth + 1)""")
