"""Whatever is sent, the API does not crash, and answers as its OpenAPI schema says."""

import json
import re
from urllib.parse import quote, urlencode

import pytest
from httpx2 import Request
from hypothesis import HealthCheck, Phase, given, seed, settings

from app.document.kinds import KINDS
from app.formats.spreadsheets.writing import XLSX
from app.platform.web import API_PREFIX
from tests.robustness.fuzzing import EFFORT, SEED, WORDS, Crashes, as_bytes, draws, spoiled_data

MEDIA_TYPES = ("text/plain", "multipart/form-data", "multipart/form-data; boundary=x", "application/xml", "")
JSON = {"Content-Type": "application/json"}


@pytest.fixture(scope="module")
def operations(shared_app):
    import schemathesis

    schemathesis.serializer.alias(["application/gzip", XLSX, "text/csv"], "application/octet-stream")
    schema = schemathesis.openapi.from_dict(shared_app.openapi())
    found = [result.ok() for result in schema.get_all_operations()]
    assert len(found) > 150
    return found


def cases_of(operation, count):
    """Half within the schema, half outside it."""
    from schemathesis import GenerationMode

    cases = []
    fixed = dict.fromkeys(re.findall(r"{(\w+)}", operation.path), "1")
    strategies = [operation.as_strategy(mode, path_parameters=fixed) for mode in GenerationMode]

    @seed(f"{SEED} {operation.label}")
    @settings(
        max_examples=count,
        database=None,
        deadline=None,
        phases=[Phase.generate],
        suppress_health_check=list(HealthCheck),
    )
    @given(strategies[0] | strategies[1])
    def collect(case):
        cases.append(case)

    collect()
    return cases


def check(operation, response):
    from schemathesis.core.failures import FailureGroup
    from schemathesis.specs.openapi import checks

    assert response.status_code < 500, f"{operation.label}: {response.text}"
    # Only the answer is checked, and schemathesis would stumble over the junk in the request.
    response.request = Request(operation.method, "http://testserver")
    conformance = [
        checks.status_code_conformance,
        checks.content_type_conformance,
        checks.response_schema_conformance,
    ]
    try:
        case = operation.Case(path_parameters=dict.fromkeys(re.findall(r"{(\w+)}", operation.path), "1"))
        case.validate_response(response, checks=conformance)
    except FailureGroup as group:
        raise AssertionError(f"{operation.label} {response.status_code}: {group.exceptions[0]}") from None


def path_of(site, operation, **instead):
    values = site.values_for(operation.path) | instead
    path = re.sub(
        r"{(\w+)}", lambda name: quote(as_bytes(str(values.get(name[1], 1))), safe=""), operation.path
    )
    return path.removeprefix(API_PREFIX)


def test_requests_made_from_the_schema(site, make, operations):
    make()
    crashes, reached = Crashes(), set()
    for operation in operations:
        client, path = site.client_for(operation.path), path_of(site, operation)
        for case in cases_of(operation, 2 * EFFORT):
            sent = case.as_transport_kwargs("http://testserver")
            options = {name: sent[name] for name in ("params", "json", "files") if sent.get(name) is not None}
            if "files" in options:
                options["files"] = [
                    (field, (name, value if isinstance(value, bytes) else str(value)))
                    for field, (name, value, *_type) in options["files"]
                ]
            if (data := sent.get("data")) is not None:
                options["data" if isinstance(data, dict) else "content"] = data
            headers = {k: v.encode() for k, v in sent["headers"].items() if k.lower() != "authorization"}
            with site.undone(), crashes.noting((operation.label, options, headers)):
                response = client.api(operation.method, path, headers=headers, **options)
                check(operation, response)
                if response.status_code not in (401, 404):
                    reached.add(operation.label)
    crashes.check()
    assert len(reached) > 0.9 * len(operations)


def test_junk_in_paths_queries_and_media_types(site, operations):
    crashes, draw = Crashes(), draws("parameters")
    for operation in operations:
        client, described = site.client_for(operation.path), operation.definition.raw
        parameters = [one for one in described.get("parameters", ()) if one["in"] != "cookie"]
        needed = {one["name"]: "1" for one in parameters if one["in"] == "query" and one["required"]}
        for _try in range(EFFORT):
            path, query, headers = path_of(site, operation), dict(needed), {}
            word, spoiled = draw.choice(WORDS), draw.choice([*parameters, {"in": "body"}])
            if spoiled["in"] == "path" and word.strip("./"):
                path = path_of(site, operation, **{spoiled["name"]: word})
            elif spoiled["in"] == "query":
                query[spoiled["name"]] = as_bytes(word)
            elif spoiled["in"] == "header":
                headers[spoiled["name"]] = as_bytes(word)
            headers["Content-Type"] = (
                draw.choice(MEDIA_TYPES) if spoiled["in"] == "body" else "application/json"
            )
            body = as_bytes(draw.choice(("{}", "{}", word))) if "requestBody" in described else None
            url = f"{path}?{urlencode(query)}"
            with site.undone(), crashes.noting((operation.method, url[:300], headers, body)):
                check(operation, client.api(operation.method, url, headers=headers, content=body))
    crashes.check()


def test_junk_in_bodies_that_are_otherwise_good(site, operations):
    requests = list(
        {(method, path): (who, method, path, body) for who, method, path, body in site.requests}.values()
    )
    for key in KINDS:
        for element in site.document[key][:EFFORT]:
            path = f"{site.study}/{key}/{quote(element['id'], safe='')}"
            requests.append((site.owner, "PUT", path, site.owner.api("GET", path, expect=200)))
    crashes, draw = Crashes(), draws("bodies")
    for client, method, path, body in requests:
        operation = next(
            one
            for one in operations
            if one.method.upper() == method
            and re.fullmatch(re.sub("{.*?}", "[^/]+", one.path), API_PREFIX + path)
        )
        for _try in range(2 * EFFORT):
            spoiled, change = spoiled_data(body, draw)
            with site.undone(), crashes.noting((method, path, change)):
                check(operation, client.api(method, path, headers=JSON, content=json.dumps(spoiled)))
    crashes.check()
