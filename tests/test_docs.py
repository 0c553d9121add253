"""The manual's links lead somewhere, and it leaves out no page, picture, command, setting or package."""

import re
from collections import Counter
from pathlib import Path

import pytest
from typer.main import get_command

from app.cli import cli
from app.platform.settings import Settings
from screenshots.pictures import PICTURES

ROOT = Path(__file__).parents[1]
README, DOCS = ROOT / "README.md", ROOT / "docs"
INDEX = DOCS / "README.md"
PAGES = sorted(DOCS.rglob("*.md"))


def prose(page):
    return re.sub(r"```.*?```", "", page.read_text(encoding="utf-8"), flags=re.S)


def links(page):
    """Each relative link, as a file and an anchor."""
    found = re.findall(r"\]\((?!https?:)([^)#\s]*)#?([^)\s]*)\)", prose(page))
    return [((page.parent / path).resolve() if path else page, anchor) for path, anchor in found]


def anchors(page):
    headings = re.findall(r"^#+ (.*)", prose(page), flags=re.M)
    return {re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-") for heading in headings}


@pytest.mark.parametrize("page", [README, *PAGES], ids=lambda page: str(page.relative_to(ROOT)))
def test_links_lead_somewhere(page):
    for target, anchor in links(page):
        assert target.exists()
        assert not anchor or anchor in anchors(target)


def test_the_index_links_every_page():
    assert {page.resolve() for page in PAGES if page != INDEX} <= {target for target, _ in links(INDEX)}


def test_the_readme_links_the_index():
    assert (INDEX.resolve(), "") in links(README)


def test_every_picture_is_made_by_the_script_and_used():
    made = {(DOCS / "images" / f"{name}.png").resolve() for name in PICTURES}
    shown = {
        (page.parent / path).resolve()
        for page in [README, *PAGES]
        for path in re.findall(r"!\[[^]]*\]\(([^)]*)\)", prose(page))
    }
    assert {path.resolve() for path in (DOCS / "images").iterdir()} == made
    assert shown == made
    assert sum(path.stat().st_size for path in made) < 2_000_000


def test_every_command_and_setting_is_described():
    install = prose(DOCS / "administrators/install.md")
    assert [name for name in get_command(cli).commands if f"`parapet {name}" not in install] == []
    tables = (
        install
        + prose(DOCS / "administrators/security.md")
        + prose(DOCS / "administrators/single-sign-on.md")
    )
    assert [name for name in Settings.model_fields if f"| `PARAPET_{name.upper()}` |" not in tables] == []


def test_the_architecture_names_every_package():
    page = prose(DOCS / "architecture.md")
    packages = [path.parent.name for path in ROOT.glob("app/*/__init__.py")]
    assert [name for name in packages if f"`{name}`" not in page] == []


def test_no_folder_is_a_heap():
    sizes = Counter(path.parent for path in ROOT.glob("app/**/*.py"))
    assert {folder: size for folder, size in sizes.items() if size > 21} == {}
