import shutil
import tempfile

import jinja2

from app.platform.web.templating import template_cache


def rendered(source, cache):
    loader = jinja2.DictLoader({"page": source})
    return (
        jinja2.Environment(loader=loader, bytecode_cache=cache, autoescape=True).get_template("page").render()
    )


def test_a_changed_template_is_compiled_again_and_a_lost_folder_does_no_harm(tmp_path, monkeypatch):
    monkeypatch.setattr(tempfile, "tempdir", str(tmp_path))
    cache = template_cache()
    assert [rendered(source, cache) for source in ("{{ 1 }}", "{{ 2 }}", "{{ 2 }}")] == ["1", "2", "2"]
    assert len(list(tmp_path.rglob("parapet-*"))) == 1
    shutil.rmtree(tmp_path)
    assert rendered("{{ 3 }}", cache) == "3"
