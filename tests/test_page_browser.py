"""The page as a user meets it, in Chromium."""

import os
import shutil
import tomllib
from io import BytesIO

import docx
import pytest
from axe_playwright_python.sync_playwright import Axe
from playwright.sync_api import expect, sync_playwright

import exactstiff
from tests.serving import CLASS_SHEET, FRAME, HOMEWORK, WITH_SLIP, WORKING, serving

BROWSER = next(filter(None, map(shutil.which, ("chromium", "chromium-browser", "google-chrome"))), None)
pytestmark = pytest.mark.skipif(not BROWSER and "CI" not in os.environ, reason="no Chromium")
expect.set_options(timeout=60_000)


@pytest.fixture(scope="module")
def server():
    with serving() as started:
        yield started


@pytest.fixture(scope="module")
def browser():
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=BROWSER, args=["--disable-gpu", "--disable-quic"])


@pytest.fixture
def visit(browser):
    """Opens a server's page. An error in a script, a breach of the policy or a request elsewhere fails the test."""
    contexts, faults = [], []

    def opened(server, width=1366, **options):
        contexts.append(browser.new_context(viewport={"width": width, "height": 768}, **options))
        page = contexts[-1].new_page()
        page.set_default_timeout(60_000)
        page.on("pageerror", lambda error: faults.append(error))
        page.on("dialog", lambda dialog: faults.append(dialog.message) or dialog.dismiss())
        page.on("console", lambda message: "Content Security" in message.text and faults.append(message.text))
        page.on("request", lambda request: server.address[:-1] in request.url or faults.append(request.url))
        page.goto(server.address)
        return ready(page)

    yield opened
    for context in contexts:
        context.close()
    assert not faults


@pytest.fixture
def page(visit, server):
    return visit(server)


def ready(page):
    page.wait_for_selector("body[data-state=ready]")
    return page


def headline(page):
    return ready(page).locator("#status strong").inner_text()


def press(page, name):
    page.get_by_role("button", name=name, exact=True).click()


def choose(page, name):
    page.get_by_role("radio", name=name, exact=True).check()


def enter(page, label, text):
    page.get_by_label(label, exact=True).fill(text)
    page.keyboard.press("Tab")


def case_of(page):
    return ready(page).locator("#case-text").input_value()


def type_case(page, text):
    choose(page, "Case file")
    page.fill("#case-text", text)


def start_new(page, kind, units="kN and m", names="A"):
    press(page, "New")
    page.select_option("#new-type", kind)
    page.select_option("#new-units", units)
    page.select_option("#new-names", names)
    press(page, "Start drawing")
    expect(page.locator("#new-case")).to_be_hidden()


def pixel(page, x, y):
    left, top = page.evaluate("async point => (await import('./viewport.js')).toScreen(point)", [x, y])
    box = page.locator("#drawing").bounding_box()
    return box["x"] + left, box["y"] + top


def click_at(page, *points):
    for point in points:
        page.mouse.click(*pixel(page, *point))


def drag(page, start, end):
    page.mouse.move(*pixel(page, *start))
    page.mouse.down()
    page.mouse.move(*pixel(page, *end), steps=3)
    page.mouse.up()


def downloaded(page, name):
    with page.expect_download() as download:
        press(page, name)
    return download.value.path().read_text(encoding="utf-8-sig")


def drop(page, name, content):
    script = """([name, bytes]) => {
        const dataTransfer = new DataTransfer();
        dataTransfer.items.add(new File([new Uint8Array(bytes)], name));
        document.body.dispatchEvent(new DragEvent("drop", { dataTransfer, bubbles: true, cancelable: true }));
    }"""
    page.evaluate(script, [name, list(content)])


def put_caret(page, text):
    """Clicks in the middle of a mark, through the text that lies over it."""
    ready(page).locator("#marks mark", has_text=text).first.click(force=True)


def assert_accessible(page):
    # No script runs in a report's frame, so axe cannot enter it.
    violations = Axe().run(page, options={"resultTypes": ["violations"], "iframes": False}).response["violations"]
    serious = [it for it in violations if it["impact"] in ("serious", "critical")]
    assert not [(it["id"], [node["html"] for node in it["nodes"]]) for it in serious]


def test_draw_a_frame_find_the_slip_mend_it_and_download_the_report(page):
    start_new(page, "frame2d", "kip and in", "1")
    click_at(page, (0, 240), (240, 240), (240, 0))
    choose(page, "Support")
    page.select_option("#support-kind", "roller")
    click_at(page, (0, 240))
    assert headline(page) == "A mechanism"
    expect(page.locator("#drawing .motion animate")).to_be_attached()
    expect(page.locator("#findings")).to_contain_text("1.ux = 1, 2.ux = 1, 3.ux = 1")

    page.select_option("#support-kind", "fixed")
    click_at(page, (240, 0))
    choose(ready(page), "Load")
    page.select_option("#load-direction", "+ux")
    page.fill("#load-size", "5")
    click_at(page, (240, 240))
    assert headline(page) == "Ready for your working"
    expect(page.locator("#drawing .motion")).to_have_count(0)

    page.fill("#working", WITH_SLIP)
    assert headline(page) == "1 slip"
    expect(page.locator("#marks .slip")).to_have_text("1501.4")
    page.locator(".finding").click()
    expect(page.locator("#drawing .lit")).to_have_attribute("data-member", "1")
    page.check("#hints")
    expect(ready(page).locator(".finding")).not_to_contain_text("1510.4")
    page.uncheck("#hints")
    expect(ready(page).locator(".finding")).to_contain_text("should be 1510.4")

    page.locator(".finding").click()
    page.focus("#working")
    page.keyboard.type("1510.4")
    assert headline(page) == "All right"
    assert page.input_value("#working") == WORKING

    press(page, "Report")
    expect(page.frame_locator("#result-frame").locator("body")).to_contain_text("PASS")
    report = downloaded(page, "Web page")
    assert report.startswith("<!DOCTYPE html>") and "0.696" in report
    press(page, "Close")
    saved = exactstiff.loads(downloaded(page, "Save case"))
    assert exactstiff.check(saved, {"2.ux": "0.696 in", "3.reaction.mz": "750.3"}).ok


def test_it_opens_on_an_example_whose_slip_is_marked(page):
    assert headline(page) == "1 slip"
    expect(page.locator("#marks .slip")).to_have_text("0.6")
    assert page.locator("#marks .carried").count() >= 10
    assert_accessible(page)
    page.select_option("#examples", "lecture-15")
    ready(page).locator(".finding", has_text="K_uu(2,3)").first.click()
    lit = [it.get_attribute("data-freedom") for it in page.locator(".freedom.lit").all()]
    assert lit == ["B.ux", "B.uy"]


def test_the_three_views_are_one_model_with_undo(page):
    original = case_of(page)
    page.get_by_label("A of AD").fill("2A0")
    page.keyboard.press("Tab")
    drag(ready(page), (4, 3), (3, 2.5))
    choose(ready(page), "Erase")
    click_at(page, (2, 0))
    edited = case_of(page)
    tables = tomllib.loads(edited)
    assert edited.startswith("# The structure alone.")
    assert tables["members"] == {"AD": {"from": "A", "to": "D", "A": "2A0"}, "CD": {"from": "C", "to": "D"}}
    assert tables["nodes"]["C"] == [3, 2.5]
    for _ in range(3):
        press(page, "Undo")
    assert case_of(page) == original
    press(page, "Redo")
    type_case(page, case_of(page).replace("fx = 30", "fx = 45"))
    expect(page.locator("#drawing .load").first).to_have_text("45")
    choose(page, "Loads")
    expect(page.get_by_label("fx of load 1")).to_have_value("45")


def test_a_beam_is_split_hinged_and_loaded(page):
    start_new(page, "beam")
    drag(page, (0, 0), (8, 0))
    choose(ready(page), "Load")
    click_at(page, (3, 0))
    choose(page, "Support")
    click_at(page, (8, 0))
    page.select_option("#support-kind", "fixed")
    click_at(page, (0, 0))
    choose(ready(page), "Node")
    click_at(page, (4, 0))
    choose(page, "Hinge")
    click_at(page, (4, 0))
    # The span beyond the hinge is simply supported, so each of its ends takes half of 10 × 4.
    claims = {"B.reaction.fy": 20, "A.reaction.fy": 60, "A.reaction.mz": 160}
    assert exactstiff.check(exactstiff.loads(case_of(page)), claims, strict=True).ok


def test_by_keyboard_alone(page):
    def tab_to(selector):
        for _ in range(120):
            if page.evaluate("selector => document.activeElement.matches(selector)", selector):
                return
            page.keyboard.press("Tab")
        raise AssertionError(f"Tab does not reach {selector}")

    def keys(text):
        for key in text.split():
            page.keyboard.press(key)

    tab_to("#new")
    keys("Enter s p r Tab Tab Tab Tab Enter")
    expect(page.locator("#drawing")).to_be_focused()
    keys("Enter ArrowRight ArrowRight Enter Escape Shift+Tab Shift+Tab ArrowRight ArrowRight")
    tab_to("#drawing")
    keys("ArrowLeft ArrowLeft Enter")
    tab_to("[name=view]")
    keys("ArrowRight ArrowRight")
    ready(page)
    tab_to("#tables button")
    keys("Enter")
    ready(page)
    tab_to("#working")
    # One spring of 100 kN/m under -10 kN.
    page.keyboard.type("u_B = -0.1 m")
    assert headline(page) == "All right"


def test_bad_input_is_placed_and_nothing_is_lost_by_it_or_by_a_reload(page):
    working = page.input_value("#working") + "\n<img src=x onerror=alert(1)> 𝐾 = [1 2; 3"
    broken = case_of(page).replace("D = [4, 0]", "D = [4, 0").replace("Three-bar", "<script>alert(1)</script>")
    page.fill("#working", working)
    type_case(page, broken)
    assert headline(page) == "Not checked yet"
    expect(page.locator("#drawing [data-member]")).to_have_count(3)
    page.reload()
    assert (case_of(page), page.input_value("#working")) == (broken, working)

    type_case(page, broken.replace("[4, 0", "[4, 0]").replace("200 GPa", "200 kN"))
    ready(page).locator("button.problem").first.click()
    assert (
        page.evaluate("it => it.value.slice(it.selectionStart, it.selectionEnd)", page.query_selector("#case-text"))
        == 'E = "200 kN"'
    )
    expect(page.locator("#drawing [data-member]")).to_have_count(3)
    expect(page.locator("#structure-title")).to_contain_text("<script>")
    assert_accessible(page)


def test_a_wrong_identification_is_put_right_with_a_click(page):
    # BD carries 70/9 kN and CD 190/3 kN, by the equilibrium of D under u = 7/45000 and v = -0.00095.
    page.fill("#working", "𝑁 stands for tension.\nN_BD = 63.33 kN")
    assert headline(page) == "1 slip"
    expect(page.locator("#marks .slip")).to_have_text("63.33 kN")
    put_caret(page, "63.33")
    page.select_option("#read-as", "CD.axial")
    assert headline(page) == "All right"
    page.focus("#working")
    page.keyboard.press("Control+Home")
    page.keyboard.type("Here ")
    assert headline(page) == "All right"
    put_caret(page, "63.33")
    page.select_option("#read-as", label="whatever it seems to be")
    assert headline(page) == "1 slip"


def test_dropped_files_and_results(page):
    drop(page, "homework.toml", HOMEWORK.encode())
    expect(page.locator("#structure-title")).to_contain_text("Propped cantilever")
    document, content = docx.Document(), BytesIO()
    document.add_paragraph("The prop takes R_B = 22.5 kN.")
    document.save(content)
    drop(page, "mine.docx", content.getvalue())
    expect(page.locator("#marks mark.exact")).to_have_text("22.5 kN")

    shown = page.frame_locator("#result-frame").locator("body")
    # The fixed end takes wL²/8, and K_uu is 4EI/L.
    for name, text in {"Solution": "37.5", "Diagrams": "moment", "Look up": "4000", "Closed forms": "end 1"}.items():
        press(page, name)
        expect(page.locator("#result-downloads button").first).to_be_visible()
        expect(shown).to_contain_text(text)
        page.keyboard.press("Escape")
    drop(page, "class.csv", CLASS_SHEET.encode())
    expect(shown).to_contain_text("<img src=x")
    assert "Ada,1" in downloaded(page, "Gradebook (CSV)")
    assert_accessible(page)


def test_at_a_phones_width_in_the_dark(visit, server):
    page = visit(server, 360, has_touch=True, color_scheme="dark")
    assert page.evaluate("document.documentElement.scrollWidth") <= 360
    expect(page.locator("#glance")).to_have_text("1 slip")
    assert_accessible(page)
    choose(page, "Load")
    page.touchscreen.tap(*pixel(page, 0, 0))
    assert tomllib.loads(case_of(page))["loads"][-1] == {"node": "B", "fy": -10}


def test_practice_gives_hints_and_no_answer(visit, tmp_path):
    (tmp_path / "frame.toml").write_text(FRAME, encoding="utf-8")
    with serving(tmp_path / "frame.toml", "--practice") as server:
        page = visit(server)
        replies = []
        page.on("requestfinished", lambda request: replies.append(request.response().text()))
        page.reload()
        assert headline(page) == "Your turn"
        page.fill("#working", "u_2 = 0.969 in")
        assert headline(page) == "1 slip"
        expect(page.locator("#drawing .freedom.lit")).to_have_attribute("data-freedom", "2.ux")
        expect(page.get_by_role("button", name="Solution")).to_have_count(0)
        expect(page.locator("#tables input")).to_have_count(0)
        assert_accessible(page)
        assert any("0.969" in reply for reply in replies)
        assert not [text for text in (*replies, page.content()) if "0.695" in text or "0.696" in text or "1208" in text]
        page.fill("#working", "u_2 = 0.696 in")
        assert headline(page) == "All right"
        page.context.close()


def test_a_space_truss_in_symbols_is_entered_in_the_tables(page):
    start_new(page, "truss3d", "None, with symbols")
    choose(page, "Nodes")
    for _ in range(2):
        press(page, "Add a node")
    enter(page, "z of B", "L")
    enter(page, "node of B", "tip")
    choose(ready(page), "Members")
    press(page, "Add a member")
    choose(ready(page), "Supports")
    for label in ("ux of A", "uy of A", "uz of A", "ux of tip", "uy of tip"):
        page.get_by_label(label).click()
        ready(page)
    enter(page, "springs of tip", "uz = EA/L")
    choose(ready(page), "Loads")
    press(page, "Add a load on a node")
    enter(page, "fz of load 1", "P")
    # The bar and the spring are equally stiff, and share the load.
    assert exactstiff.check(exactstiff.loads(case_of(page)), {"tip.uz": "PL/(2EA)"}).ok


def test_a_renamed_member_keeps_its_claims_and_what_a_piece_was_read_as(page):
    page.select_option("#examples", "lecture-28")
    before = ready(page).inner_text("#status")
    enter(page, "member of 1", "beam")
    choose(ready(page), "Nodes")
    enter(page, "node of 2", "knee")
    assert ready(page).inner_text("#status") == before
    expect(page.locator("#findings")).to_contain_text("beam.k_")

    page.select_option("#examples", "bracket")
    ready(page).fill("#working", "N_BD = 63.33 kN")
    put_caret(page, "63.33")
    page.select_option("#read-as", "CD.axial")
    choose(ready(page), "Members")
    enter(page, "member of CD", "hanger")
    assert headline(page) == "All right"
    expect(page.locator(".claim button")).to_have_text("hanger.axial")
    press(page, "Undo")
    expect(ready(page).locator(".claim button")).to_have_text("CD.axial")


def test_undo_and_redo_last_through_a_reload(page):
    cases = [case_of(page)]
    for area in ("2A0", "3A0"):
        enter(page, "A of AD", area)
        cases.append(case_of(page))
    press(page, "Undo")
    ready(page).reload()
    press(ready(page), "Redo")
    assert case_of(page) == cases[2]
    page.reload()
    for case in (cases[1], cases[0]):
        press(ready(page), "Undo")
        assert case_of(page) == case
    expect(page.locator("#undo")).to_have_attribute("aria-disabled", "true")


@pytest.mark.parametrize(("characters", "kept"), [(10, 50), (90_000, 11)])
def test_only_the_nearest_steps_are_kept(page, characters, kept):
    script = """async size => {
        const { takeStep } = await import("./steps.js");
        for (let step = 1; step <= 60; step += 1) takeStep({ working: String(step).padEnd(size) });
    }"""
    page.evaluate(script, characters)
    page.reload()
    past = ready(page).evaluate("async () => (await import('./steps.js')).steps.past.map(it => Number(it.working))")
    assert past == list(range(60 - kept, 60))


def test_the_verdict_does_not_wait_for_the_tables_or_the_drawing(page):
    held = []
    page.route("**/api/view", lambda route: held.append(route))
    page.fill("#working", "N_CD = 63.33 kN")
    type_case(page, case_of(page).replace("fx = 30\nfy = -80", "fx = 60\nfy = -160"))
    expect(page.locator("#status strong")).to_have_text("1 slip")
    expect(page.locator("#drawing .load").first).to_have_text("30")
    held.pop().continue_()
    expect(ready(page).locator("#drawing .load").first).to_have_text("60")

    choose(page, "Members")
    enter(page, "member of CD", "hanger")
    expect(page.locator(".finding")).to_contain_text("hanger.axial")
    expect(page.locator("#drawing [data-member=CD]")).to_be_attached()
    held.pop().continue_()
    expect(page.locator("#drawing [data-member=hanger]")).to_be_attached()


def result(page, name):
    press(page, name)
    expect(page.locator("#result-downloads button").first).to_be_visible()
    return page.frame_locator("#result-frame").locator("body")


def test_a_frames_vibration_is_checked_and_its_modes_are_drawn(page):
    # det(K - ω²M) = 0 gives ω² = 100 ∓ 50√2, so ω = 5.412 and 13.07, and the first mode is 1 : √2.
    page.select_option("#examples", "shear-frame-vibration")
    assert headline(page) == "All right"
    page.fill("#working", "M = [20 0; 0 10]\n\nω_1 = 5.412 rad/s\nω_2 = 13.7 rad/s\n\nφ_1 = [1; 1.414]")
    assert headline(page) == "1 slip"
    expect(page.locator("#marks .slip")).to_have_text("13.7 rad/s")
    expect(page.locator(".finding")).to_contain_text("omega(2) reads 13.7 but should be 13.066")
    expect(page.locator(".claim button")).to_have_text(["mass_uu", "omega(1)", "omega(2)", "mode(1)"])
    expect(result(page, "Diagrams").locator("figure", has_text="Mode 1, at ω = 5.412").locator("svg")).to_be_visible()
    press(page, "Close")

    # Four times the mass halves each frequency.
    choose(page, "Nodes")
    enter(page, "mass of B", "80 t")
    enter(page, "mass of C", "40 t")
    expect(result(page, "Solution")).to_contain_text("Mode 1, at ω = 2.706")


def test_a_columns_buckling_load_is_checked_looked_up_and_drawn(page):
    page.select_option("#examples", "portal-buckling")
    assert headline(page) == "All right"
    expect(result(page, "Diagrams").locator("figure", has_text="buckl").locator("svg")).to_be_visible()
    press(page, "Close")

    start_new(page, "frame2d")
    click_at(page, (0, 0), (0, 4))
    choose(ready(page), "Support")
    page.select_option("#support-kind", "fixed")
    click_at(page, (0, 0))
    choose(ready(page), "Load")
    click_at(page, (0, 4))
    # Euler's load for a cantilever is π²EI/(2L)² = 2467.4 kN, with EI = 16000 and L = 4. The load drawn is 10 kN.
    ready(page).fill("#working", "P_cr = 2467.4 kN")
    assert headline(page) == "All right"
    shown = result(page, "Look up")
    page.get_by_label("Quantities").fill("critical(1)")
    page.keyboard.press("Enter")
    expect(shown).to_contain_text("246.74")
    press(page, "Close")
    enter(page, "divisions of AB", "4")
    expect(result(page, "Solution")).to_contain_text("246.74")


def test_a_grid_is_entered_in_the_tables_and_a_bad_value_is_marked_there(page):
    start_new(page, "grid")
    assert headline(page) == "Enter a structure"
    for _ in range(3):
        press(page, "Add a node")
    for label, text in {"x of B": "4", "x of C": "4", "z of C": "3"}.items():
        enter(page, label, text)
    choose(ready(page), "Members")
    for _ in range(2):
        press(page, "Add a member")
    assert list(tomllib.loads(case_of(page))["members"]) == ["AB", "BC"]
    page.get_by_label("from of BC").select_option("A")
    assert tomllib.loads(case_of(page))["members"]["AC"] == {"from": "A", "to": "C"}
    press(page, "Undo")
    choose(ready(page), "Supports")
    for freedom in ("uy", "rx", "rz"):
        page.get_by_label(f"{freedom} of A").click()
        ready(page)
    choose(page, "Loads")
    press(page, "Add a load on a node")
    # The 10 kN at C has arms of 4 m and 3 m about the support.
    claims = {"A.reaction.fy": 10, "A.reaction.mz": 40, "A.reaction.mx": -30}
    assert exactstiff.check(exactstiff.loads(case_of(page)), claims, strict=True).ok

    choose(page, "Nodes")
    enter(page, "z of C", "3 +")
    assert headline(page) == "Not checked yet"
    expect(page.locator("#tables [aria-invalid=true]")).to_have_attribute("aria-label", "z of C")
    expect(page.locator("#drawing [data-member]")).to_have_count(2)
    assert_accessible(page)


def test_the_keyboard_skips_to_the_working_and_an_entry_names_the_line_that_it_follows(page):
    page.keyboard.press("Tab")
    page.keyboard.press("Enter")
    expect(page.locator("#working")).to_be_focused()
    line = page.input_value("#working").partition("| AD ")[0].count("\n") + 1
    put_caret(page, "0.689")
    expect(page.locator("#piece")).to_contain_text(f"follows from the slip in AD.cy, line {line}.")


def test_an_entry_that_is_refused_or_not_answered_stays_in_its_cell(page):
    original, name, area = case_of(page), page.get_by_label("member of AD"), page.get_by_label("A of AD")
    enter(page, "member of AD", "BD")
    expect(name).to_have_attribute("aria-invalid", "true")
    assert (name.input_value(), case_of(page)) == ("BD", original)
    name.press("Escape")
    expect(name).to_have_attribute("aria-invalid", "false")
    expect(name).to_have_value("AD")

    page.route("**/api/*", lambda route: route.abort())
    enter(page, "A of AD", "1500 mm^2")
    expect(page.locator("#findings")).to_contain_text("does not answer")
    expect(area).to_have_attribute("aria-invalid", "true")
    page.unroute("**/api/*")
    # The check is tried again unasked.
    expect(page.locator("#status strong")).to_have_text("1 slip")
    area.press("Enter")
    assert tomllib.loads(case_of(page))["members"]["AD"]["A"] == "1500 mm^2"
