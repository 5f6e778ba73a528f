"""`moors watch`, with a real browser."""

import http.client
import re
import subprocess
import sys
from pathlib import Path

import pytest
from playwright.sync_api import expect
from programs import wait_until

import moors
from moors._command.models import Models
from moors._result import findings_of
from support import line_problem, parabolas


@pytest.fixture
def address():
    Path("line.toml").write_text("minimize = ['a', 'b']\nvariables.x = [0, 2]")
    with subprocess.Popen(
        [sys.executable, "-m", "moors", "watch", "line.toml"], stdout=subprocess.PIPE
    ) as server:
        yield re.search(r"http://(\S+)/", server.stdout.readline().decode())[1]
        server.terminate()


def add(*xs):
    with moors.Optimizer(line_problem(None), checkpoint="line.moors") as optimizer:
        optimizer.add([{"x": x, **parabolas(x)} for x in xs])


def test_the_page_follows_the_run_and_keeps_what_the_reader_has_set(address, browser):
    page, complaints = browser.new_page(), []
    page.on("pageerror", lambda error: complaints.append(error))
    page.on("console", lambda message: complaints.append(message.text))
    page.goto(f"http://{address}/")
    assert "Waiting for the run" in page.content()
    add(*(n / 20 for n in range(5, 35)))
    expect(page.locator("#count")).to_have_text("30 of 30 designs", timeout=90_000)
    page.get_by_label("x at most").fill("1.5")
    page.keyboard.press("Enter")
    page.select_option("#up", "x")
    for _ in range(2):
        page.locator("#table th span").get_by_text("a", exact=True).click()
    page.click("#next")
    page.locator("#table tbody tr").nth(2).click()
    chosen, scroll = page.locator("#table .chosen td").all_inner_texts()[1:], page.evaluate("scrollY")
    add(0.1, 1.9)
    expect(page.locator("#count")).to_have_text("27 of 32 designs", timeout=90_000)
    assert page.locator("#table .chosen td").all_inner_texts()[1:] == chosen
    assert (page.input_value("#up"), page.inner_text("#place")) == ("x", "13–24 of 27")
    assert page.locator("#table [aria-sort=descending] span").inner_text() == "a"
    assert page.evaluate("scrollY") == scroll > 0
    assert complaints == []
    page.close()


def test_the_server_only_reads_and_only_for_this_machine(address):
    def status(method, path, host=address):
        connection = http.client.HTTPConnection(address, timeout=90)
        connection.request(method, path, headers={"Host": host})
        try:
            return connection.getresponse().status
        finally:
            connection.close()

    assert address.startswith("127.0.0.1:")
    assert [status("GET", "/", host) for host in (address, "localhost:1", "127.0.0.1.example")] == [
        200,
        200,
        403,
    ]
    assert (status("GET", "/line.toml"), status("POST", "/")) == (404, 501)


def test_slow_models_catch_up_in_the_background(monkeypatch):
    monkeypatch.setattr("moors._command.models.QUICK", 0)
    monkeypatch.setattr("moors._command.models.FITTING_SHARE", 1)

    def sizes(budget, **options):
        known = findings_of(moors.solve(line_problem(**options), budget=budget, seed=1)).samples
        return [model.size for model in models.fit(known, ["a", "b"])]

    models = Models()
    assert sizes(10) == sizes(20) == [10, 10]
    wait_until(lambda: models.generation)
    assert sizes(20) == [20, 20]
    assert sizes(12, variables={"x": (0, 3)}) == [12, 12]
