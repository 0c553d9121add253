import random
import re

import pytest
from pydantic import TypeAdapter, ValidationError

from app.document import expressions
from app.document.expressions import Formula, parse_assignment, parse_delay, parse_expression, quoted, renamed
from app.language.errors import FieldError
from app.methods.expressions import Assignment, Call, Constant, Marking, Name, evaluate


@pytest.mark.parametrize(
    ("text", "said"),
    [
        ("1 + * 2", "At character 5: “*” is not expected"),
        ("0,5", "Write decimals with a point"),
        ("a = 1", "Compare with “==”"),
        ("1 < 2 < 3", "At character 7"),
        ("(1 + 2", "ends too soon"),
        ("", "ends too soon"),
        ("2 * sqr(4)", "At character 5: “sqr” is not a known function. Did you mean “sqrt”?"),
        ("nlog(1)", "nlog(mean, error_factor)"),
        ("1 - exp(-2)", "e_power(x) for the function"),
        ("1e999", "too large"),
        ("FT.x", "double quotes"),
        ("abs(" * 3000 + "1" + ")" * 3000, "100 levels"),
        ("1+" * 20_000, "longer than"),
    ],
    ids=lambda text: text[:20],
)
def test_a_refusal_says_where_and_why(text, said):
    with pytest.raises(FieldError, match=re.escape(said)):
        parse_expression(text)


def test_exp_is_the_law_only_as_a_whole_delay():
    assert parse_delay(" exp(2)") == Call("exp_law", (Constant(2),))
    for text in ("exp(2) + 1", "1 + exp(2)", "exp(exp(2))"):
        with pytest.raises(FieldError, match="function or the law"):
            parse_delay(text)


def test_markings_and_assignments_are_for_nets():
    total = Call("add", (Marking("12"), Marking("a-b")))
    assert parse_assignment('n = #12 + #"a-b"') == Assignment("n", total)
    assert evaluate(total, {"#12": 2, "#a-b": 3}, 0) == 5
    with pytest.raises(ValidationError, match="Petri net"):
        TypeAdapter(Formula).validate_python("#12")


@pytest.mark.parametrize(
    "name", ["débit", "lambda-1", "FT.x", "et", "NOT", "order", "time", '6" valve', "2nd"]
)
def test_any_id_can_be_named(name):
    assert parse_expression(quoted(name)) == Name(name)
    assert expressions.names_in(renamed('x + "x" * y', {"x": name})) == (name, "y")


def test_renaming_touches_only_the_name():
    assert renamed("max(max,  #max)+maxi", {"max": "a-b"}) == 'max("a-b",  #max)+maxi'
    assert renamed('not"a"or b', {"a": "c"}) == "not c or b"


def test_draws_are_found():
    assert [expressions.has_draws(text) for text in ("2 * beta(1, 2)", "beta")] == [True, False]


def test_written_text_has_the_value_of_its_tree():
    chance = random.Random(4)

    def grown(depth):
        if depth == 0:
            return chance.choice([Name("a-b"), Constant(-2.0), Constant(0.0), Constant(3.0)])
        function = chance.choice(
            ["neg", "not", "add", "sub", "mul", "div", "pow", "and", "or", "lt", "eq", "max"]
        )
        count = 1 if function in ("neg", "not") else 2
        return Call(function, tuple(grown(chance.randrange(depth)) for _ in range(count)))

    for tree in (grown(4) for _ in range(300)):
        again = parse_expression(expressions.written(tree))
        assert evaluate(again, {"a-b": 1.5}, 0) == pytest.approx(evaluate(tree, {"a-b": 1.5}, 0), nan_ok=True)
