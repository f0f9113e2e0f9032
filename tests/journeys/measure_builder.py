"""Prints what editing a form of 300 questions costs. It is no part of the suite: name this file to run it.

The times are the processor's, not the clock's, so that other work on the machine does not count.
"""

import time
from statistics import median

from epro.authoring.builder import state
from epro.authoring.drafts import save_draft, start_draft
from tests import cast
from tests.journeys.builder import saved
from tests.journeys.staff import sign_in

OPTIONS = "{0: Never, 1: Rarely, 2: Sometimes, 3: Often, 4: Always}"


def long_form():
    """Each question has its own five options, every third has a skip rule, and there are ten scores."""
    lines = ["format: 1", "key: long", "title: Long", "items:"]
    for n in range(1, 301):
        rule = "" if n % 3 else f", show_if: q{n - 1} > 0"
        lines.append(f"  - {{id: q{n}, text: How often did trouble {n} bother you, options: {OPTIONS}{rule}}}")
    lines.append("scores:")
    for n in range(10):
        lines.append(f"  s{n}: {{title: Score {n}, sum: [{', '.join(f'q{30 * n + m}' for m in range(1, 31))}]}}")
    return "\n".join(lines)


def test_measure(desktop):
    page, study = desktop, cast.make_study(live=False)
    draft = start_draft(actor=cast.CONSOLE, study=study, source=long_form())
    user = cast.make_user("coordinator", study, "coordinator")
    page.goto(draft.get_absolute_url())
    sign_in(page, user.email)
    page.locator(".line").nth(150).click()
    browser = page.context.new_cdp_session(page)
    browser.send("Performance.enable", {"timeDomain": "threadTicks"})

    def busy():
        page.evaluate("new Promise(done => requestAnimationFrame(() => setTimeout(done)))")
        metrics = browser.send("Performance.getMetrics")["metrics"]
        return next(each["value"] for each in metrics if each["name"] == "TaskDuration")

    def cost(key):
        before = busy()
        page.keyboard.press(key)
        return busy() - before

    costs = {"a key": [cost("a") for _ in range(15)], "Enter": [], "a key in a new question": [], "a save": []}
    for _ in range(9):
        costs["Enter"].append(cost("Enter"))
        costs["a key in a new question"] += [cost(key) for key in "abc"]
    saved(page)
    page.close()
    for n in range(9):
        draft.refresh_from_db()
        outline, before = state.outline(draft) | {"title": f"Long {n}"}, time.thread_time()
        draft = save_draft(actor=cast.CONSOLE, draft=draft, revision=draft.revision, outline=outline)
        assert state.checked(draft).faults == []
        costs["a save"].append(time.thread_time() - before)
    print(*(f"\n{name}: {1000 * median(each):.0f} ms" for name, each in costs.items()))
