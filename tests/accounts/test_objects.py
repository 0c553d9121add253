"""What belongs to one study stays with it, and an archived one takes nothing from the side."""


def test_an_archived_study_takes_no_participant_answer_or_approval(owner, viewer, stranger, study, work):
    workshop = owner.api("POST", f"{study}/workshops", {"title": "Panel"}, expect=201)
    arrival = {"code": workshop["code"], "name": "Expert 1"}
    stranger.token = stranger.api("POST", "/workshops/join", arrival, expect=200)["token"]
    questions = f"/workshops/{workshop['id']}/questions"
    first = stranger.api("GET", questions, expect=200)["items"][0]["id"]
    owner.api("POST", f"{study}/revisions", {"name": "First"}, expect=201)
    work()
    owner.api("POST", f"{study}/revisions/1/submit", {"reviewer": viewer.email}, expect=200)
    attempts = [
        (stranger, "POST", "/workshops/join", arrival),
        (stranger, "PUT", f"{questions}/{first}/answer", {"value": "C"}),
        (viewer, "POST", f"{study}/revisions/1/approve", {}),
    ]
    owner.api("PUT", f"{study}/archive", expect=204)
    for client, *request in attempts:
        assert "archived" in client.api(*request).json()["detail"]
    owner.api("DELETE", f"{study}/archive", expect=204)
    for client, *request in attempts:
        client.api(*request, expect=200)


def test_ids_from_another_study_open_nothing(owner, outsider, stranger, study):
    run = owner.api("POST", f"{study}/runs", {}, expect=202)["id"]
    thread = owner.api("POST", f"{study}/threads", {"text": "Private"}, expect=201)["id"]
    room = owner.api("POST", f"{study}/workshops", {"title": "Panel"}, expect=201)
    arrival = {"code": room["code"], "name": "Expert 1"}
    stranger.token = stranger.api("POST", "/workshops/join", arrival, expect=200)["token"]
    person = owner.api("GET", f"/workshops/{room['id']}/participants", expect=200)["items"][0]["id"]

    document = owner.api("GET", f"{study}/document", expect=200)
    own = f"/studies/{outsider.api('POST', '/studies', document, expect=201)['id']}"
    own_room = outsider.api("POST", f"{own}/workshops", {"title": "Other"}, expect=201)["id"]
    outsider.api("GET", f"/runs/{run}", expect=404)
    outsider.api("POST", f"/runs/{run}/cancel", expect=404)
    outsider.api("POST", f"{own}/threads/{thread}/comments", {"text": "Hello"}, expect=404)
    outsider.api("GET", f"/workshops/{room['id']}", expect=404)
    outsider.api("DELETE", f"/workshops/{own_room}/participants/{person}", expect=404)
    stranger.api("GET", f"/workshops/{own_room}/questions", expect=404)
    stranger.api("GET", f"{study}/document", expect=401)
