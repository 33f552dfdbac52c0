"""The console in a real Chromium, against real servers."""

import csv
import re
from urllib.parse import urlsplit

import httpx
import pytest
from playwright.sync_api import expect

import matroid_client as mc
from matroid_server.billing.keys import managing_keys, new_token
from tests.support.browser import running_browser
from tests.support.ledgers import Clock, hour, spend
from tests.support.servers import add_key, bearer, ledger_total, running_server

HTML = '<img src=x onerror="window.ran=1"><script>window.ran=1</script>'
TRIANGLE = {"family": "graphic", "edges": [["a", "b"], ["b", "c"], ["c", "a"]]}
HUGE = 2**53 + 1

expect.set_options(timeout=60_000)


@pytest.fixture(scope="module")
def browser():
    with running_browser() as running:
        yield running


@pytest.fixture
def page(browser):
    """No test may see a script fail or the policy broken. The browser's zone is far from UTC."""
    with browser.new_context(timezone_id="Pacific/Auckland") as context:
        context.set_default_timeout(60_000)
        page, errors = context.new_page(), []
        page.urls = []
        page.on("pageerror", errors.append)
        page.on("console", lambda m: "Failed to load resource" in m.text or errors.append(m.text))
        page.on("request", lambda request: page.urls.append(request.url))
        yield page
        assert errors == []
        assert len({urlsplit(url.removeprefix("blob:")).netloc for url in page.urls}) == 1
        assert not any("mo_" in url for url in [*page.urls, page.url])


@pytest.fixture(scope="module")
def keyed(tmp_path_factory):
    folder = tmp_path_factory.mktemp("console")
    clock = Clock(folder / "clock", "2026-04-10T18:30")
    with running_server(folder, env=clock.env) as server:
        server.admin, server.alice = add_key(server.database, "ops", admin=True), new_token()
        with managing_keys(server.database) as keys:
            keys.add("alice", server.alice, budget=100, monthly=True)
            keys.add("bob", new_token(), budget=10**20)
        charges = [
            (hour("2026-03-31T23:00"), "alice", "roads", "auto", [30]),
            (hour("2026-04-02T09:00"), "alice", "roads", "greedy", [90, 5]),
            (hour("2026-04-02T10:00"), "bob", "private-plans", HTML[:40], [HUGE]),
        ]
        spend(server.database, charges)
        labelled = TRIANGLE | {"labels": [HTML, "second", "x" * 300], "cost_function": {"power": 2}}
        server.put("labelled", labelled, bearer(server.admin))
        server.put("secret?hide-labels", TRIANGLE, bearer(server.admin))
        yield server


def enter(page, server, key):
    page.goto(server.url)
    page.get_by_label("API key").fill(key)
    page.keyboard.press("Enter")


def total(page):
    return page.locator("#totals dd").first


def test_an_open_server_from_empty_to_away_to_keyed(page, tmp_path):
    with running_server(tmp_path) as server:
        page.goto(server.url)
        expect(page.get_by_text("Nothing was spent in this range")).to_be_visible()
        expect(page.get_by_text(f"matroid push FILE --server {server.url}")).to_be_visible()
        expect(page.get_by_label("API key")).to_be_hidden()

        url = server.put("triangle", TRIANGLE)
        with mc.connect(url) as oracle:
            bill = mc.rank(oracle, algorithm="greedy").bill.cost
        expect(total(page)).to_have_text(str(bill))  # with no reload
        expect(page.locator("#by-algorithm li")).to_have_text([f"greedy{bill}"])
        expect(page.locator("#matroids")).to_contain_text("3 elements · price: 1 per element")
        page.context.grant_permissions(["clipboard-read", "clipboard-write"])
        page.get_by_label("Copy the command for triangle").click()
        expect(page.get_by_text("Copied")).to_be_visible()
        assert page.evaluate("navigator.clipboard.readText()") == f"matroid basis {url}"

        # The keyboard alone: into the list, all three edges, past their chips and Clear, and ask.
        page.get_by_label("Find elements by label").focus()
        for key in "Tab", "Space", "ArrowDown", "Space", "ArrowDown", "Space":
            page.keyboard.press(key)
        expect(page.locator("#price")).to_have_text("3 elements. Price: 3")
        assert ledger_total(server.url) == bill
        for key in *["Tab"] * 5, "Enter", "Enter":
            page.keyboard.press(key)
        expect(page.locator("#answer")).to_have_text("Dependent. This answer cost 3.")
        expect(total(page)).to_have_text(str(bill + 3))
        assert ledger_total(server.url) == bill + 3

    expect(page.locator("#trouble")).to_contain_text("does not answer. Check that it is running")
    add_key(server.database, "first")
    with running_server(tmp_path, port=urlsplit(server.url).port):
        expect(page.get_by_label("API key")).to_be_focused()
    assert "triangle" not in page.content()


def test_an_ordinary_key_sees_its_own_spending_and_budget(page, keyed):
    enter(page, keyed, keyed.alice)
    expect(total(page)).to_have_text("125")
    expect(page.locator("#by-key li")).to_have_text(["alice125"])
    expect(page.locator("#budgets li")).to_have_text("alice5 left95 of 100 spent · renews on 1 May")
    assert not re.search("bob|private-plans", page.content())

    page.get_by_label("Matroid to ask about").select_option("secret")
    expect(page.locator("#elements bdi")).to_have_text(["0", "1", "2"])
    page.get_by_label("Matroid to ask about").select_option("labelled")
    expect(page.locator("#elements")).to_contain_text("second")
    for box in page.get_by_role("checkbox").all():
        box.check()
    expect(page.locator("#price")).to_have_text("3 elements. Price: 9")
    page.get_by_role("button", name="Is it independent?").click()
    expect(page.locator("#answer")).to_contain_text("has 5 left until it renews on 2026-05-01")

    page.get_by_label("Range of dates").select_option(label="March 2026")
    expect(total(page)).to_have_text("30")
    page.locator("#chart").press("End")
    expect(page.locator("#readout")).to_have_text("31 March 2026: 30")
    with page.expect_download() as saving:
        page.get_by_role("button", name="Download statement").click()
    assert saving.value.suggested_filename == "statement-2026-03.csv"
    [row] = csv.DictReader(saving.value.path().read_text().splitlines())
    assert (row["period"], row["key"], row["cost"]) == ("2026-03-31", "alice", "30")

    page.reload()
    page.get_by_role("button", name="Forget key").click()
    page.reload()
    expect(page.get_by_label("API key")).to_be_visible()


def test_an_admin_key_sees_everyones_spending_to_the_last_digit(page, keyed):
    enter(page, keyed, keyed.admin)
    expect(page.locator("#by-key li")).to_have_text([f"bob{HUGE:,}", "alice125"])
    expect(page.locator("#budgets li").last).to_contain_text(f"{10**20 - HUGE:,} left")
    for label, cost, bars in ("Last 24 hours", 0, 24), ("All time", HUGE + 125, 12):
        page.get_by_label("Range of dates").select_option(label=label)
        expect(total(page)).to_have_text(f"{cost:,}")
        expect(page.locator("#bars > div")).to_have_count(bars)
    page.get_by_label("Matroid to ask about").select_option("secret")
    expect(page.locator("#elements bdi").first).to_have_text("a -- b")


def test_a_revoked_key_is_shut_out_and_its_figures_leave_the_page(page, keyed):
    key = add_key(keyed.database, "leaver", admin=True)
    enter(page, keyed, key)
    expect(page.locator("#by-key")).to_contain_text("alice")
    with managing_keys(keyed.database) as keys:
        keys.revoke("leaver")
    expect(page.locator("#refusal")).to_have_text("The API key is wrong or has been revoked.")
    assert not re.search("alice|secret|leaver|9,007", page.content())
    assert page.evaluate("sessionStorage.length") == 0
    enter(page, keyed, key)
    expect(page.locator("#refusal")).to_contain_text("revoked")


def test_html_in_a_label_stays_text_and_nothing_overflows_a_phone(page, keyed):
    page.set_viewport_size({"width": 320, "height": 640})
    enter(page, keyed, keyed.admin)
    expect(page.locator("#elements bdi")).to_have_count(3)
    assert page.evaluate("document.documentElement.scrollWidth") == 320
    page.get_by_label("Find elements by label").fill("ONERROR")
    expect(page.locator("#elements bdi")).to_have_text([HTML])
    page.get_by_role("checkbox").check()
    expect(page.locator("#chosen bdi")).to_have_text([HTML])
    expect(page.locator("#by-algorithm bdi").first).to_have_text(HTML[:40])
    assert page.locator("main img, main script").count() == 0
    assert page.evaluate("window.ran") is None


def test_only_the_consoles_own_files_are_served_and_under_a_strict_policy(keyed):
    policy = httpx.get(keyed.url).headers["content-security-policy"]
    assert policy.startswith("default-src 'none'; script-src 'self';")
    assert not re.search(r"unsafe|\*|http|data:", policy)
    assert httpx.get(f"{keyed.url}/console/__init__.py").status_code == 404


@pytest.mark.parametrize(("size", "status"), [("4", 422), ("-1", 422), ("x", 422), ("3", 200)])
def test_a_price_is_given_only_for_a_size_that_a_query_can_have(keyed, size, status):
    url = f"{keyed.url}/matroids/labelled/price?size={size}"
    assert httpx.get(url, headers=bearer(keyed.alice)).status_code == status
