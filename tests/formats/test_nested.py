import pytest

from app.formats.nested import read_json, read_yaml
from app.language.errors import InputError

BOMB = "a0: &a0 [x, x]\n" + "".join(f"a{n + 1}: &a{n + 1} [{f'*a{n}, ' * 9}]\n" for n in range(12))
TEXT_BOMB = f"a: &a {'x' * 100_000}\nb: &b [{'*a, ' * 100}]\nc: [{'*b, ' * 100}]"


def test_scalars_stay_text():
    assert read_yaml("[007, no, 1e-3, 12:30, 2020-01-01, 'null', null]") == [
        *("007", "no", "1e-3", "12:30", "2020-01-01", "null"),
        None,
    ]


def test_a_tag_builds_no_object():
    assert read_yaml("!!python/object/apply:os.getcwd []") == []


def test_aliases_and_merges_are_followed():
    data = read_yaml("a: &a {x: 1, y: 2}\nb: &b {x: 3, z: 4}\nc: {y: 5, <<: [*a, *b]}")
    assert data["c"] == {"x": "1", "y": "5", "z": "4"}


@pytest.mark.parametrize(
    ("read", "text", "words"),
    [
        (read_yaml, BOMB, "counting every repeat of an alias"),
        (read_yaml, TEXT_BOMB, "counting every repeat of an alias"),
        (read_yaml, "a: &a [*a]", "“a” is not defined"),
        (read_yaml, "a: 1\na: 2\nb: 3\nc: 4\n", "Line 2: The key “a” is given twice"),
        (read_yaml, "a: 1\n---\na: 2", "several YAML documents"),
        (read_yaml, "a: 1\nb: c: d", "Line 2: This is not valid YAML"),
        (read_yaml, "a: \x07", "not valid YAML"),
        (read_yaml, "a:\n\t- b", "Line 2: This line is indented with a tab"),
        (read_yaml, "a:\u00a01\nb: 2", "Line 1: This line has a no-break space"),
        (read_yaml, "```yaml\na: 1\n```", "Line 1: Remove the ```"),
        (read_yaml, "[a]: 1", "A key must be plain text"),
        (read_yaml, "[" * 70 + "]" * 70, "64 levels"),
        (read_yaml, "[" * 5000, "64 levels|nesting depth"),
        (read_json, "[" * 5000, "64 levels"),
        (read_json, "[" * 70 + "]" * 70, "64 levels"),
        (read_json, '{"a": 1, "a": 2}', "The key “a” is given twice"),
        (read_json, '{\n"a": }', "Line 2: This is not valid JSON"),
        (read_json, "9" * 5000, "too large"),
    ],
    ids=lambda value: value[:20] if isinstance(value, str) else value.__name__,
)
def test_bad_text_is_refused_with_its_cause(read, text, words):
    with pytest.raises(InputError, match=words):
        read(text)
