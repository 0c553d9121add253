"""Anyone can work out an export's checksums. If a forged one is let in, its pages and reports must work."""

import copy
import gzip
import json
from contextlib import suppress
from urllib.parse import urlencode

from app.history.revisions import seal
from app.transfer.packing import checksum
from tests.robustness.fuzzing import EFFORT, Crashes, draws, spoiled_data


def export_of(site):
    return json.loads(gzip.decompress(site.owner.api("GET", f"{site.study}/whole").content))


def sealed(export):
    with suppress(ValueError, KeyError, TypeError):
        for revision in export["contents"]["revisions"]:
            revision["hash"] = seal(revision["document"], revision["result"], revision["evidence"])
        export["sha256"] = checksum(export["contents"])
    return json.dumps(export).encode()


def read_revision(site, study):
    paths = ["revisions/1", "compare?earlier=1", "compare?earlier=0&later=1"]
    for kind in ("scenarios", "outcomes"):
        paths.append("trace?" + urlencode({"kind": kind, "id": site.document[kind][0]["id"], "revision": 1}))
    for path in paths:
        assert site.owner.get(f"{study}/{path}").status_code < 500
    assert site.owner.api("GET", f"{study}/revisions/1").status_code < 500


def read_the_rest(site, study):
    for path in ("history", "comments", "workshops", "revisions", "move/download"):
        assert site.owner.get(f"{study}/{path}").status_code < 500
    for workshop in site.owner.api("GET", f"{study}/workshops", expect=200)["items"]:
        path = f"/workshops/{workshop['id']}"
        for page in ("", "/projector", "/questions/1", "/questions/4"):
            assert site.owner.get(path + page).status_code < 500
        assert site.owner.api("GET", f"{path}/record").status_code < 500
        assert site.owner.api("POST", f"{path}/adopt", {"overwrite": True}).status_code < 500
    assert site.owner.api("POST", f"{study}/revisions", {"name": "Next"}).status_code < 500


def check_known_forgeries(site, export):
    mission, story = (one := site.document["missions"][0])["id"], one["scenarios"][0]["id"]
    for *path, last, value in (
        ("result", "missions", mission, "scenarios", {}),
        ("result", "missions", mission, "scenarios", story, "terms", []),
        ("result", "missions", mission, "probability", "nan"),
        ("evidence", 0, "questions", 3, "adopted", 0, "value", "B"),
        ("evidence", 0, "questions", 0, "rounds", 0, "answers", 0, "value", {"B": "x"}),
        ("evidence", 0, "created_at", "0001-01-01T00:00+23:00"),
    ):
        holder = (forged := copy.deepcopy(export))["contents"]["revisions"][0]
        for step in path:
            holder = holder[step]
        holder[last] = value
        refused = site.owner.api("POST", "/imports", content=sealed(forged), expect=422)
        assert refused["detail"] == "Revision 1: It does not fit the rest of the file."
    with site.undone():
        site.owner.api("POST", "/imports", content=sealed(export), expect=201)


def test_a_forged_export_is_refused_or_harmless(site):
    export, crashes, draw = export_of(site), Crashes(), draws("export")
    contents = export["contents"]
    revision = contents["revisions"][0]
    check_known_forgeries(site, export)
    targets = [(revision, "result"), (revision, "evidence"), (contents, "workshops"), (contents, "history")]
    for holder, key in targets * EFFORT:
        good = holder[key]
        holder[key], change = spoiled_data(good, draw)
        content, holder[key] = sealed(export), good
        with site.undone(), crashes.noting((key, change)):
            response = site.owner.api("POST", "/imports", content=content)
            assert response.status_code in (201, 422)
            if response.status_code == 201:
                (read_revision if holder is revision else read_the_rest)(
                    site, f"/studies/{response.json()['id']}"
                )
    crashes.check()
