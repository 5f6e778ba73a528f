"""A test that shows a page also checks that it logs nothing and fetches nothing."""

import contextlib

import pytest


@pytest.fixture(scope="module")
def tab(browser):
    return browser.new_page()


@pytest.fixture
def show(tab, tmp_path):
    """Opens a result's report."""
    path, complaints, requests = tmp_path / "report.html", [], set()
    listeners = {
        "console": lambda message: complaints.append(message.text),
        "pageerror": lambda error: complaints.append(error),
        "request": lambda request: requests.add(request.url),
    }

    def open_report(result, width=1280, **options):
        result.report(path, **options)
        # Tall enough for the whole page, so that the mouse reaches all of it.
        tab.set_viewport_size({"width": width, "height": 2400})
        tab.goto(path.as_uri())
        assert tab.wait_for_selector("body[data-state]").get_attribute("data-state") == "ready"
        return tab

    with contextlib.ExitStack() as stack:
        for event, listener in listeners.items():
            tab.on(event, listener)
            stack.callback(tab.remove_listener, event, listener)
        yield open_report
    assert complaints == []
    assert requests == {path.as_uri()}
