import re
import signal

from axe_playwright_python.sync_playwright import Axe
from playwright.sync_api import expect

from app.examples import EXAMPLES
from tests.browser import steps
from tests.support.browser import PHONE
from tests.support.studies import tank


def create_workshop(page, title):
    steps.follow(page, "Workshops")
    steps.fill(page, Title=title)
    steps.press(page, "Create the workshop")
    return page.locator("#code").inner_text()


def join(page, code, name):
    page.goto("/join")
    steps.fill(page, **{"Code": code, "Your name": name})
    steps.press(page, "Join")
    return page


def tap(page, letter):
    page.locator(".option", has=page.locator(f"[value='{letter}']")).click()


def score(page, letter):
    tap(page, letter)
    expect(page.locator(".status")).to_have_text("Saved")


def test_from_an_empty_study_through_two_experts_to_the_revised_frequency(server, browse):
    page = browse(server, server.account())
    study = steps.new_study(page, "Tank farm")
    steps.add_scenario(page, "S", "Spill")
    steps.set_initiator(page, "overfill", "The tank is overfilled", "0,5")
    steps.add_barrier(page, "Level trip")
    steps.click_in_diagram(page, "S1")
    steps.add_event(page, "LT-1", "The level transmitter sticks", "1e-2")
    steps.weigh(page, "LT-1", ("Competence", 6))
    code = create_workshop(page, "Site review")

    for name, letter in ("Operator", "D"), ("Inspector", "F"):
        score(join(browse(server), code, name), letter)
    expect(page.locator("#live")).to_contain_text("2 of 2 people")
    steps.press(page, "Reveal the answers")
    expect(page.locator("#live")).to_contain_text("D 50%, F 50%")
    steps.press(page, "Adopt all")
    expect(page.get_by_text("Every pool has been adopted.")).to_be_visible()
    page.goto(study)
    # 0.5 per year × 0.01 × the mean of Q(D) = 4 and Q(F) = 10
    expect(page.locator(".headline")).to_contain_text("3.50×10⁻²")


def test_two_rounds_across_a_restart_lose_no_answer(server, browse):
    account = server.account()
    page = browse(server, account)
    page.goto(f"/studies/{account.post('/studies', json=tank()).json()['id']}")
    code = create_workshop(page, "Site review")
    workshop = re.search(r"/workshops/[\w-]+", page.url)[0]
    projector = browse(server, account)
    projector.goto(f"{workshop}/projector")
    phone = join(browse(server, viewport=PHONE, has_touch=True, is_mobile=True), code, "Operator")
    second, third = (join(browse(server), code, name) for name in ("Inspector", "Planner"))
    score(second, "B")
    score(third, "?")
    expect(projector.locator("#progress")).to_have_text("2 of 3 have answered")

    server.stop(signal.SIGKILL)
    tap(phone, "F")
    phone.get_by_label("Your reason").fill("The float is corroded")
    expect(phone.locator(".status")).to_contain_text("cannot be reached")
    phone.goto("about:blank")
    server.start()
    phone.goto(f"{workshop}/seat")
    expect(phone.locator(".status")).to_have_text("Saved")
    expect(projector.locator("#progress")).to_have_text("3 of 3 have answered")

    steps.press(page, "Reveal the answers")
    expect(second.locator("#live")).to_contain_text("The float is corroded")
    expect(projector.locator("#live")).to_contain_text("Worth debating")
    steps.press(page, "Start round 2")
    expect(second.locator("[name=value][value=B]")).to_be_checked()
    score(second, "E")
    score(third, "E")
    phone.get_by_role("button", name="Keep it").click()
    expect(phone.locator(".status")).to_have_text("Saved")
    steps.press(page, "Reveal the answers")

    def given(number):
        [item] = account.get(f"{workshop}/results?round={number}").json()["items"]
        return {answer["name"]: (answer["value"], answer["round"]) for answer in item["answers"]}

    assert given(1) == {"Operator": ("F", 1), "Inspector": ("B", 1), "Planner": (None, 1)}
    assert given(2) == {"Operator": ("F", 2), "Inspector": ("E", 2), "Planner": ("E", 2)}


def test_a_tap_that_misses_the_reveal_says_so(server, browse):
    account = server.account()
    study = account.post("/studies", json=tank()).json()["id"]
    workshop = account.post(f"/studies/{study}/workshops", json={"title": "Review"}).json()
    phone = join(browse(server, viewport=PHONE), workshop["code"], "Operator")
    phone.route("**/seat/taps", lambda route: route.abort())
    tap(phone, "D")
    expect(phone.locator(".status")).to_contain_text("Not saved yet")
    account.post(f"/workshops/{workshop['id']}/reveal")
    expect(phone.locator("#live")).to_contain_text("Nobody answered")
    phone.unroute("**/seat/taps")
    expect(phone.locator("#alert")).to_contain_text("It is not counted")


def test_a_page_is_live_even_if_its_scripts_arrive_slowly(server, browse):
    account = server.account()
    study = account.post("/studies", json=tank()).json()["id"]
    workshop = account.post(f"/studies/{study}/workshops", json={"title": "Review"}).json()
    page = browse(server, account)
    page.route("**/downloads.js*", lambda route: (page.wait_for_timeout(300), route.continue_()), times=1)
    page.goto(f"/workshops/{workshop['id']}")
    account.post(f"/workshops/{workshop['id']}/reveal")
    expect(page.get_by_role("button", name="Adopt all")).to_be_visible()


def test_planning_poker_on_a_projector_that_keeps_to_one_screen(server, browse):
    account = server.account()
    study = account.post("/studies", content=EXAMPLES["heater"].read_bytes()).json()["id"]
    new = {"title": "Review", "pacing": "facilitator"}
    workshop = account.post(f"/studies/{study}/workshops", json=new).json()
    path = f"/workshops/{workshop['id']}"
    for number in range(20):
        seat = account.post("/workshops/join", json={"code": workshop["code"], "name": f"Operator {number}"})
        bearer = {"Authorization": f"Bearer {seat.json()['token']}"}
        reply = {"value": "ABCDEF"[number % 6], "reason": "The last audit found overdue tests. " * 9}
        account.put(f"{path}/questions/1/answer", json=reply, headers=bearer).raise_for_status()
    projector = browse(server, account, viewport={"width": 1920, "height": 1080})
    projector.goto(f"{path}/projector")
    phone = join(browse(server, viewport=PHONE), workshop["code"], "Inspector")

    def shows(words):
        expect(projector.locator("#live")).to_contain_text(words)
        projector.wait_for_load_state()
        stage = projector.locator(".stage")
        assert stage.evaluate(
            "s => s.scrollHeight <= s.clientHeight + 1 && s.scrollWidth <= s.clientWidth + 1"
        )
        assert stage.evaluate("s => s.getBoundingClientRect().bottom <= innerHeight")
        assert stage.evaluate("s => parseFloat(getComputedStyle(s).fontSize)") >= 24

    score(phone, "B")
    shows("21 of 21 have answered")
    steps.press(projector, "Reveal this question")
    shows("More answers, not listed here: 15")
    assert [
        found
        for found in Axe().run(projector).response["violations"]
        if found["impact"] in ("serious", "critical")
    ] == []
    expect(phone.locator("#live")).to_contain_text("Your answer B")
    steps.press(projector, "Vote again")
    expect(phone.locator("#live")).to_contain_text("What the room said in round 1")
    expect(phone.locator("[name=value][value=B]")).to_be_checked()
    score(phone, "E")
    shows("1 of 21 have answered")
    projector.keyboard.press("PageDown")
    expect(phone.locator("#q2")).to_be_visible()

    # What is being typed outlasts the reveal of another question.
    account.patch(path, json={"pacing": "self"})
    expect(phone.locator("#q3")).to_be_visible()
    phone.locator("#q3 textarea").fill("Half a thought")
    account.post(f"{path}/questions/1/reveal")
    expect(phone.locator("#q1")).to_contain_text("Your answer E")
    expect(phone.locator("#q3 textarea")).to_have_value("Half a thought")
    expect(phone.locator("#q3 textarea")).to_be_focused()
    shows("Round 2 is revealed")
    steps.press(projector, "Reveal all")
    shows("Not answered")
