from publish.browser import browser_page, site_problems
from publish.readers import paper_text, soup
from publish.sample_source import MARKUP, build, write_file, write_source

from cpuebook.publish.book import write_config

USER_CONFIG = """logo: book/chart.png
html: {announcement: "Draft: do not cite"}
parse: {myst_enable_extensions: [smartquotes, replacements]}
"""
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


def test_the_users_settings_reach_the_pages_but_cannot_rewrite_text(tmp_path):
    source = write_source(tmp_path / "source", '# Discussion\n\n"Hooks" -- (c)\n\n```{only} pdf\nPrinted\n```\n')
    write_file(tmp_path / "_config.yml", USER_CONFIG)
    write_config(source, tmp_path / "_config.yml")
    out = build(source, "html", "docx")
    page = soup(out / "html" / "book" / "discussion.html")
    assert "Draft: do not cite" in page.select_one(".bd-header-announcement").get_text()
    assert page.select_one("img.logo__image")["src"].endswith("chart.png")
    assert [paragraph.get_text() for paragraph in page.select("article p")] == ['"Hooks" -- (c)']
    assert "Printed" in paper_text(out, "docx")
