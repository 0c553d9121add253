import re

from app.platform.bundled import STATIC, TEMPLATES


def test_a_file_is_kept_for_good_only_under_the_address_of_its_content(stranger):
    address = re.search(r'"(/static/parapet\.css\?v=\w+)"', stranger.get("/sign-in").text)[1]
    assert "immutable" in stranger.get(address).headers["cache-control"]
    for other in "/static/parapet.css", "/static/parapet.css?v=0123456789ab":
        assert "no-cache" in stranger.get(other).headers["cache-control"]


def test_pages_name_every_file_by_its_content():
    sources = "".join(path.read_text("utf-8") for path in TEMPLATES.rglob("*.html"))
    assert '"/static/' not in sources
    named = set(re.findall(r"static\('([^']+)'\)", sources))
    assert named == {
        path.relative_to(STATIC).as_posix()
        for path in STATIC.rglob("*")
        if path.suffix in (".css", ".js", ".svg")
    }
