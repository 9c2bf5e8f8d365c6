"""The report in Debian's Chromium, and the workbook in openpyxl."""

import json
import re
import shutil

import duckdb
import openpyxl
import pytest
from playwright.sync_api import sync_playwright
from support import HOSTILE, tailrace


@pytest.fixture(scope="module")
def abc(tmp_path_factory):
    folder = tmp_path_factory.mktemp("abc") / "run"
    tailrace("run", "example:abc", "--out", folder, "--paths", 20_000, "--detail", "summary")
    return folder


@pytest.fixture(scope="module")
def browser():
    flags = [
        "--no-sandbox",
        "--disable-background-networking",
        "--host-resolver-rules=MAP * ~NOTFOUND",
    ]
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=shutil.which("chromium"), args=flags)


@pytest.fixture
def show(browser):
    page, troubles, shown = browser.new_page(), [], []
    for event in ["console", "pageerror", "dialog", "request"]:
        page.on(event, lambda what: troubles.append(getattr(what, "url", str(what))))

    def open_report(run):
        shown.append((run / "report.html").as_uri())
        page.goto(shown[-1])
        return page

    yield open_report
    page.close()
    assert troubles == shown


def figure(run, table, column, where, order="1"):
    text = (
        f"select {column} from read_parquet(?) where strategy = 'base' and {where} order by {order}"
    )
    row = duckdb.execute(text, [f"{run}/tables/{table}/*.parquet"]).fetchone()
    return row[0]


def assert_shown(text, value):
    """To the last digit that is printed."""
    digits = text.rstrip("%").replace(",", "")
    half = 0.5 * 10 ** -len(digits.partition(".")[2])
    assert abs(float(digits) - value * (100 if text.endswith("%") else 1)) <= half * 1.000001


@pytest.mark.parametrize(
    ("name", "measure", "method", "least"),
    [("dfaic", "tce", "shapley", 9), ("abc", "tvar", "shapley", 6), ("group", "tvar", "owen", 8)],
)
def test_the_headline_figures_are_the_tables(request, show, name, measure, method, least):
    run = request.getfixturevalue(name)
    page = show(run)
    capital = json.loads(tailrace("report", run, "--json"))["capital"][0]
    measured, allocated = f"measure = '{measure}'", f"measure = '{measure}' and method = '{method}'"
    whole = f"entity = '{name}'" if name == "group" else "true"
    shares = "entity_allocations" if name == "group" else "allocations"
    saving = "diversification / (diversification + value)"
    expected = {
        "capital": ("coalition_values", "value", measured, "mask desc"),
        "ruin": ("adequacy", "value", f"metric = 'ruin' and {whole}", "year desc"),
        "largest_share": (shares, "max(share)", allocated),
        "diversification": ("coalition_values", saving, measured, "mask desc"),
        "best_return": ("returns", "max(value)", f"{allocated} and statistic = 'mean'"),
        "worst_return": ("returns", "min(value)", f"{allocated} and statistic = 'mean'"),
        "capital_saved": ("treaties", "max(value)", "item = 'capital_saved'"),
        "assets_share": ("allocations", "sum(share)", f"{allocated} and player like '%assets'"),
    }
    found = page.locator("[data-figure]").all()
    assert len(found) >= least - 1
    for element in found:
        key = element.get_attribute("data-figure")
        value = capital["held"] if key == "held" else figure(run, *expected[key])
        assert_shown(element.inner_text(), value)

    assert page.locator(".question").count() == 5
    assert not re.search(r"\b(NaN|inf|undefined|None)\b", page.inner_text("body"))
    for width in [1200, 360]:
        page.set_viewport_size({"width": width, "height": 800})
        assert page.evaluate("document.documentElement.scrollWidth") <= width
    assert page.pdf().startswith(b"%PDF")


def test_the_selector_shows_an_entity_in_its_own_currency(show, group):
    page = show(group)
    assert "USD millions" in page.inner_text("#statements")
    page.select_option("#entity", label="britain")
    text = page.inner_text("#statements")
    assert "GBP millions" in text and "USD" not in text
    where = "entity = 'britain' and item = 'surplus'"
    last = (
        page.locator("#statements tr:visible", has_text=re.compile("^Surplus")).locator("td").last
    )
    assert_shown(last.inner_text(), figure(group, "statements", "value", where, "year desc"))


def test_names_stay_text_in_the_page(show, hostile):
    page = show(hostile)
    assert page.inner_text("h1") == HOSTILE[0]
    assert set(HOSTILE) <= set(page.locator("#allocation .label").all_inner_texts())
    assert page.locator("script").count() == 1


def test_the_workbook_has_every_result_and_no_formula(hostile, tmp_path):
    results = json.loads(tailrace("report", hostile, "--xlsx", tmp_path / "all.xlsx", "--json"))
    book = openpyxl.load_workbook(tmp_path / "all.xlsx")
    assert {cell.data_type for sheet in book for row in sheet for cell in row} == {"s", "n"}
    assert {row[3].value for row in book["allocations"]} >= set(HOSTILE)
    assert len(book.sheetnames) >= 10
    for name in book.sheetnames[1:-1]:
        header, *rows = book[name].values
        assert [dict(zip(header, row, strict=True)) for row in rows] == results[name]
