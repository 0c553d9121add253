"""What would break a program written against an earlier OpenAPI schema."""

_METHODS = ("get", "put", "post", "patch", "delete")
_LOWER = ("minimum", "exclusiveMinimum", "minLength", "minItems")
_UPPER = ("maximum", "exclusiveMaximum", "maxLength", "maxItems")


def breaks(old, new):
    """Each break in words. A request may only come to allow more, and an answer to promise more."""
    found = []
    for path, operations in old["paths"].items():
        for method in operations.keys() & _METHODS:
            where = f"{method.upper()} {path}"
            if (now := new["paths"].get(path, {}).get(method)) is None:
                found.append(f"{where} is gone")
            else:
                found += [
                    f"{where}: {flaw}" for flaw in _Comparison(old, new).operation(operations[method], now)
                ]
    return sorted(set(found))


class _Comparison:
    def __init__(self, old, new):
        self.old, self.new = old, new
        self.under_way = set()

    def operation(self, old, new):
        before, after = ({(p["in"], p["name"]): p for p in one.get("parameters", [])} for one in (old, new))
        for key in before.keys() - after.keys():
            yield f"parameter {key[1]} is gone"
        for key, parameter in after.items():
            if parameter.get("required") and not before.get(key, {}).get("required"):
                yield f"parameter {key[1]} is now required"
            if key in before:
                yield from self.schema(before[key]["schema"], parameter["schema"], key[1], sent=True)
        was, now = old.get("requestBody", {}), new.get("requestBody", {})
        if now.get("required") and not was.get("required"):
            yield "a body is now required"
        yield from self.contents(was, now, "request", sent=True)
        for status, answer in old["responses"].items():
            if status not in new["responses"]:
                yield f"status {status} is gone"
            else:
                yield from self.contents(answer, new["responses"][status], status, sent=False)

    def contents(self, old, new, where, *, sent):
        for media, content in old.get("content", {}).items():
            if media not in new.get("content", {}):
                yield f"{where} is no longer {media}"
            else:
                yield from self.schema(
                    content.get("schema", {}), new["content"][media].get("schema", {}), where, sent=sent
                )

    def schema(self, old, new, where, *, sent):
        """Each form that may be sent must still be taken; each form of an answer must have been possible."""
        if (key := (id(old), id(new), sent)) in self.under_way:
            return []
        self.under_way.add(key)
        olds, news = _forms(old, self.old), _forms(new, self.new)
        flaws = []
        for form in olds if sent else news:
            others = news if sent else olds
            # A new kind of object among an answer's alternatives is an addition.
            if (
                not sent
                and len(olds) > 1
                and form.get("title") not in [one.get("title") for one in olds]
                and "properties" in form
            ):
                continue
            pairs = [(form, other) if sent else (other, form) for other in others]
            flaws += min((list(self.form(*pair, where, sent)) for pair in pairs), key=len)
        self.under_way.remove(key)
        return flaws

    def form(self, old, new, where, sent):
        narrow, wide = (old, new) if sent else (new, old)
        if wide.get("type") not in (None, narrow.get("type")) and (narrow.get("type"), wide["type"]) != (
            "integer",
            "number",
        ):
            yield f"{where} has changed type"
            return
        if sent:
            choices = [one.get("enum", [one["const"]] if "const" in one else None) for one in (old, new)]
            if choices[1] is not None and (choices[0] is None or not set(choices[0]) <= set(choices[1])):
                yield f"{where} allows fewer values"
            for limit in new.keys() & {*_LOWER, *_UPPER}:
                if limit not in old or (
                    new[limit] > old[limit] if limit in _LOWER else new[limit] < old[limit]
                ):
                    yield f"{where} has a tighter {limit}"
        for name in set(wide.get("required", ())) - set(narrow.get("required", ())):
            yield f"{where}.{name} is {'now required' if sent else 'no longer always there'}"
        for name, schema in old.get("properties", {}).items():
            if name not in new.get("properties", {}):
                yield f"{where}.{name} is gone"
            else:
                yield from self.schema(schema, new["properties"][name], f"{where}.{name}", sent=sent)
        for inner in ("items", "additionalProperties"):
            if isinstance(old.get(inner), dict) and isinstance(new.get(inner), dict):
                yield from self.schema(old[inner], new[inner], f"{where}[]", sent=sent)


def _forms(schema, document):
    if "$ref" in schema:
        return _forms(document["components"]["schemas"][schema["$ref"].rpartition("/")[2]], document)
    alternatives = schema.get("anyOf") or schema.get("oneOf")
    return [form for one in alternatives for form in _forms(one, document)] if alternatives else [schema]
