"""The study file, in YAML or JSON."""

import json
import re
from typing import Any

import yaml

from app.document.kinds import KINDS
from app.document.parsing import parse
from app.document.study import Header, Study
from app.document.validation import check_format, parse_study
from app.formats.nested import read_json, read_yaml
from app.formats.text import decode
from app.language.errors import refusal
from app.language.messages import Message
from app.language.numbers import format_typed

_STARTS_AS_JSON = re.compile(r'\s*(\{\s*["}/]|\[|/[/*])')


def read_data(content: bytes) -> dict[str, Any]:
    """The file's mapping, not yet checked as a study. Its content says which syntax it is in."""
    text = decode(content)
    data = read_json(text) if _STARTS_AS_JSON.match(text) else read_yaml(text)
    if data is None:
        raise refusal(Message("The file is empty."))
    if not isinstance(data, dict):
        raise refusal(Message("This is not a study file. One starts with “format: 1” and a title."))
    return data


def read_study(content: bytes) -> Study:
    return parse_study(read_data(content))


def join_studies(parts: list[dict[str, Any]]) -> Study:
    """Several files as one study: their lists are joined, and the first to give a title names it."""
    joined: dict[str, Any] = {}
    _check_mission_times(parts)
    for part in parts:
        check_format(part)
        for key, value in part.items():
            earlier = joined.get(key)
            if isinstance(earlier, list) and isinstance(value, list):
                joined[key] = earlier + value
            elif earlier is None or (key in KINDS and value is not None and isinstance(earlier, list)):
                joined[key] = value
    return parse_study(joined)


def _check_mission_times(parts: list[dict[str, Any]]) -> None:
    stated = (parse(Header, {"title": "-", "mission_time": part.get("mission_time")}) for part in parts)
    if len(times := sorted({header.mission_time for header in stated if header.mission_time})) > 1:
        hours = " / ".join(map(format_typed, times))
        raise refusal(
            Message("The files give different mission times: {hours} h.", hours=hours), "mission_time"
        )


class _Dumper(yaml.SafeDumper):
    def ignore_aliases(self, data: Any) -> bool:
        return True

    def represent_text(self, text: str) -> yaml.ScalarNode:
        # YAML 1.1 takes these three for line breaks unless they are escaped.
        style = '"' if re.search("[\x85\u2028\u2029]", text) else "|" if "\n" in text else None
        return self.represent_scalar("tag:yaml.org,2002:str", text, style=style)

    def represent_number(self, value: float) -> yaml.ScalarNode:
        return self.represent_int(int(value)) if value.is_integer() else self.represent_float(value)


_Dumper.add_representer(str, _Dumper.represent_text)
_Dumper.add_representer(float, _Dumper.represent_number)
# Text that YAML 1.2 readers would take for a number is quoted too.
_Dumper.add_implicit_resolver(
    "tag:yaml.org,2002:float",
    re.compile(r"^(?:[-+]?(?:\.[0-9]+|[0-9]+(?:\.[0-9]*)?)(?:[eE][-+]?[0-9]+)?|0o[0-7]+)$"),
    list("-+0123456789."),
)


def write_yaml(study: Study) -> str:
    return yaml.dump(
        study.data(), Dumper=_Dumper, sort_keys=False, allow_unicode=True, default_flow_style=False, width=110
    )


def write_json(study: Study) -> str:
    return json.dumps(study.data(), ensure_ascii=False, indent=2) + "\n"
