import shutil
from pathlib import Path

import pytest

from tests.hosts.web.pages import button, expect

AXE = Path(__file__).resolve().parents[4] / "node_modules/axe-core/axe.min.js"
FINDINGS = """async () => {
  const { violations } = await axe.run({ resultTypes: ["violations"] });
  const grave = violations.filter(({ impact }) => ["serious", "critical"].includes(impact));
  return grave.flatMap(({ nodes }) => nodes.map((own) => `${own.html}: ${own.failureSummary}`));
}"""


@pytest.fixture
def console(web, visit):
    """Opens the page, perhaps at a view of the drawer, and waits for the organ."""

    def console(view="", **options):
        page = visit(f"{web.url}/#{view}", sounding=False, **options)
        expect(button(page, "Close").first if view else button(page, "Set")).to_be_visible()
        return page

    return console


@pytest.fixture
def audit():
    """Gives axe-core's serious and critical findings on a page."""
    if not AXE.exists():
        pytest.skip("needs axe-core: run `npm ci`")

    def audit(page):
        if not page.evaluate("'axe' in window"):
            page.evaluate(AXE.read_text(encoding="utf-8"))
        return page.evaluate(FINDINGS)

    return audit


@pytest.fixture(scope="module")
def firefox(tmp_path_factory):
    if not (program := shutil.which("firefox-esr") or shutil.which("firefox")):
        pytest.skip("needs Debian's package firefox-esr")
    from tests.hosts.web.page.firefox import running

    with running(program, tmp_path_factory.mktemp("firefox")) as firefox:
        yield firefox
