from tests.support.clients import text_of


def try_code(client, code):
    return client.api("POST", "/workshops/join", {"code": code, "name": "Operator"}).status_code


def test_a_code_is_read_however_it_is_typed(room, stranger):
    assert try_code(stranger, f" {room.code[:4].lower()}-{room.code[4:]} ") == 200


def test_the_same_name_never_takes_over_a_seat(room):
    first, second = room.join("Opérateur"), room.join("operateur")
    room.answer(first, "A", reason="mine")
    assert second.name == "operateur (2)"
    assert second.api("GET", f"{room.path}/questions", expect=200)["items"][0]["answer"] is None


def test_the_link_resumes_as_the_same_person(room, stranger):
    assert "Site review" in text_of(stranger.get(f"/join?code={room.code}"))
    stranger.submit("/join", {"code": room.code, "name": "Operator"})
    assert stranger.get(f"/join?code={room.code}").url.path == f"{room.path}/seat"
    stranger.submit("/join", {"code": room.code, "name": "Operator"})
    assert len(room.do("participants", method="GET")["items"]) == 1


def test_a_wrong_code_keeps_what_was_typed(room, stranger):
    page = stranger.submit("/join", {"code": "NOPE", "name": "Operator"})
    assert page.status_code == 404
    assert 'value="Operator"' in page.text
    assert "No open workshop has this code" in page.text


def test_guessing_is_limited_without_locking_out_the_room(open_room, app, stranger):
    ours, theirs = open_room(), open_room()
    in_the_room = type(stranger)(app, client=("203.0.113.7", 1))
    assert try_code(in_the_room, ours.code) == 200
    statuses = [try_code(in_the_room, f"WRONG{number}") for number in range(35)]
    assert statuses == [404] * 30 + [429] * 5
    assert try_code(in_the_room, ours.code) == 200
    assert try_code(in_the_room, theirs.code) == 429
    assert try_code(stranger, theirs.code) == 200


def test_locking_and_a_new_code_keep_those_who_are_in(room, stranger):
    expert = room.join("Operator")
    room.change(locked=True)
    assert try_code(stranger, room.code) == 403
    room.change(locked=False)
    new = room.do("code")["code"]
    assert (try_code(stranger, room.code), try_code(stranger, new)) == (404, 200)
    room.answer(expert, "B")


def test_a_removed_participant_is_out_and_so_are_their_unrevealed_answers(room):
    removed, _kept = room.panel("F", "B")
    person = room.do("participants", method="GET")["items"][0]["id"]
    room.do(f"participants/{person}", method="DELETE", expect=204)
    assert "removed you" in room.answer(removed, "F", expect=403)["detail"]
    assert room.revealed()["items"][0]["pooled"] == "B"
