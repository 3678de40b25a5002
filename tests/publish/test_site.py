from publish.browser import browser_page, site_problems
from publish.readers import soup
from publish.sample_source import MARKUP

FAULTY_PAGE = """<!DOCTYPE html><html lang="en"><title>Faults</title><main>
<a href="gone.html">page</a> <a href="#nowhere">anchor</a> <img src="gone.png">
<script src="https://example.invalid/remote.js"></script>
<script>throw new Error("thrown")</script></main></html>"""


def test_the_site_has_no_problems(sample_out):
    assert site_problems(sample_out / "html") == []


def test_each_kind_of_problem_is_noticed(tmp_path):
    (tmp_path / "index.html").write_text(FAULTY_PAGE, encoding="utf-8")
    found = "\n".join(site_problems(tmp_path))
    kinds = ["broken link gone.html", "broken anchor index.html#nowhere", "broken image gone.png"]
    kinds += ["remote request https://example.invalid/remote.js", "console error thrown", "axe image-alt"]
    assert [kind for kind in kinds if f"index.html: {kind}" not in found] == []


def test_search_finds_a_word_in_a_table(sample_out):
    with browser_page() as page:
        page.goto((sample_out / "html" / "index.html").as_uri())
        page.locator(".search-button-field:visible").click()
        page.locator("dialog input[type=search]").fill("substrate")
        page.keyboard.press("Enter")
        result = page.locator("ul.search a")
        assert result.inner_text() == f"2.2. Analysis a1 {MARKUP}"
        result.click()
        page.wait_for_url("**/results/a1.html*")


def test_the_cover_and_each_table_offer_their_downloads(sample_out):
    site = sample_out / "html"
    files = [link["href"] for link in soup(site / "index.html").select(".paper-file a")]
    assert files == ["paper.pdf", "paper.docx"]
    assert all((site / name).read_bytes() == (sample_out / name).read_bytes() for name in files)
    page = soup(site / "results" / "a1.html")
    links = page.select(".paper-download a")
    assert len(links) == len(page.select("table")) == 4
    assert (site / "results" / links[1]["href"]).read_text(encoding="utf-8").startswith("Year ,Sets")
