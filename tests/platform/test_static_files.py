import mimetypes
import re

from app.platform.bundled import STATIC, TEMPLATES


def test_a_file_is_kept_for_good_only_under_the_address_of_its_content(stranger):
    address = re.search(r'"(/static/parapet\.css\?v=\w+)"', stranger.get("/sign-in").text)[1]
    assert "immutable" in stranger.get(address).headers["cache-control"]
    for other in "/static/parapet.css", "/static/parapet.css?v=0123456789ab":
        assert "no-cache" in stranger.get(other).headers["cache-control"]


def test_a_script_is_sent_as_one_whatever_the_system_calls_it(stranger, monkeypatch):
    mimetypes.init()
    for suffix in (".js", ".css", ".svg"):
        monkeypatch.setitem(mimetypes.types_map, suffix, "text/plain")
    sent = [stranger.get(f"/static/{name}") for name in ("parapet.js", "parapet.css", "icon.svg")]
    kinds = [one.headers["content-type"].partition(";")[0] for one in sent]
    assert kinds == ["text/javascript", "text/css", "image/svg+xml"]


def test_pages_name_every_file_by_its_content():
    sources = "".join(path.read_text("utf-8") for path in TEMPLATES.rglob("*.html"))
    assert '"/static/' not in sources
    named = set(re.findall(r"static\('([^']+)'\)", sources))
    assert named == {
        path.relative_to(STATIC).as_posix()
        for path in STATIC.rglob("*")
        if path.suffix in (".css", ".js", ".svg")
    }
