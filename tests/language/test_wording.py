import pickle

from app.language.errors import Flaw, InputError, refusal
from app.language.folding import folded
from app.language.messages import Message, _, current_language, speaking


def test_a_fault_names_its_element_and_counts_items_from_one():
    flaw = Flaw(Message("Too high."), ("influences", 0, "weight"), Message("Event “{id}”", id="V1"))
    assert str(flaw) == "Event “V1”, influences › 1 › weight: Too high."


def test_a_refusal_reads_as_its_first_fault_even_in_another_process():
    error = InputError(Flaw(Message("First.")), Flaw(Message("Second.")))
    assert str(pickle.loads(pickle.dumps(error))) == "First."


def test_quoted_input_keeps_a_message_on_one_plain_line():
    assert str(refusal(Message("“{text}”", text="a\nb\x1b[2J"))) == "“a b [2J”"


def test_braces_in_a_user_s_text_stay_text():
    assert _("Event {id}", id="{id.__class__}") == "Event {id.__class__}"


def test_the_language_comes_back_after_a_block():
    with speaking("fr"):
        assert current_language() == "fr"
    assert current_language() == "en"


def test_folding_ignores_case_accents_and_spacing():
    assert folded("  Manœuvre  d’ARRÊT ") == folded("manoeuvre d'arret") == "manoeuvre d'arret"
