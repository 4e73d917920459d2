"""Works a page in Chromium, as its reader would. tests/report/conftest.py has the fixtures."""

import time
from itertools import count

from report_samples import HOSTILE

from grammar_parsers.report.page import format_page


class Page:
    def __init__(self, browser, folder):
        self.browser, self.run = browser, browser.execute_script
        self.paths = (folder / f"{number}.html" for number in count())

    def open(self, items, gold=None, width=1300, scheme="light"):
        return self.load("".join(format_page(items, gold, HOSTILE)), width, scheme)

    def load(self, text, width=1300, scheme="light"):
        path = next(self.paths)
        path.write_bytes(text.encode())
        screen = {"width": width, "height": 740, "deviceScaleFactor": 1, "mobile": False}
        self.browser.execute_cdp_cmd("Emulation.setDeviceMetricsOverride", screen)
        media = {"features": [{"name": "prefers-color-scheme", "value": scheme}]}
        self.browser.execute_cdp_cmd("Emulation.setEmulatedMedia", media)
        self.browser.get(path.as_uri())
        self.settle()
        return path

    def report(self, run, *arguments, **screen):
        """Open the page that the command writes."""
        return self.load(run("report", *arguments, "-o", "-").stdout, **screen)

    def settle(self):
        wait = "requestAnimationFrame(() => requestAnimationFrame(arguments[0]))"
        self.browser.execute_async_script(wait)

    def each(self, selector, expression="node.textContent"):
        code = f"return [...document.querySelectorAll(arguments[0])].map((node) => {expression})"
        return self.run(code, selector)

    def text(self, selector):
        [text] = self.each(selector)
        return text

    def click(self, selector):
        self.browser.find_element("css selector", selector).click()
        self.settle()

    def press(self, label):
        self.browser.find_element("xpath", f"//button[.='{label}']").click()
        self.settle()

    def keys(self, selector, *keys):
        self.browser.find_element("css selector", selector).send_keys(*keys)
        self.settle()

    def type(self, *keys):
        """Into whatever has the focus."""
        from selenium.webdriver import ActionChains

        ActionChains(self.browser).send_keys(*keys).perform()
        self.settle()

    def go(self, way):
        """Back, forward or refresh."""
        getattr(self.browser, way)()
        self.settle()

    def saved(self):
        """Press Save, and give the file."""
        folder = next(self.paths).with_suffix("")
        folder.mkdir()
        allowed = {"behavior": "allow", "downloadPath": str(folder)}
        self.browser.execute_cdp_cmd("Browser.setDownloadBehavior", allowed)
        self.press("Save")
        for _ in range(600):
            if found := list(folder.glob("*.jsonl")):
                return found[0]
            time.sleep(0.05)
        raise AssertionError("nothing was saved")

    def rows(self, name, state=""):
        return self.each(f"#{name} :is(.row, .post){state}", "Number(node.id.split('-')[1])")

    def chosen(self, name="tree"):
        """The chosen row, which must be in view, and the one that a screen reader follows."""
        [at] = self.rows(name, "[aria-selected=true]")
        assert self.each(f"#{name}", "node.getAttribute('aria-activedescendant')") == [
            f"{name}-{at}"
        ]
        assert self.is_within(f"#{name}-{at}", f"#{name}")
        return at

    def is_within(self, *selectors):
        inner, outer = (self.each(one, "node.getBoundingClientRect()")[0] for one in selectors)
        return all(
            outer[low] - 1 <= inner[low] < inner[high] <= outer[high] + 1
            for low, high in (("top", "bottom"), ("left", "right"))
        )

    def style(self, selector, name):
        return self.each(selector, f"getComputedStyle(node).{name}")
