import psutil
from playwright.sync_api import expect

from benchmarks.browser import Visitor
from tests.builders import wait_until


def busy(server):
    try:
        return sum(child.cpu_percent(0.3) for child in psutil.Process(server.pid).children(recursive=True)) > 20
    except psutil.NoSuchProcess:
        return True


def test_cancel_a_dead_worker_and_leaving_lose_no_input(server, visitor):
    visitor.start_long_solve()
    expect(visitor.page.get_by_role("button", name="Share")).to_have_count(0)
    visitor.page.get_by_test_id("stStatusWidget").wait_for()  # it shows only after a delay
    expect(visitor.page.get_by_role("button", name="Stop")).to_have_count(0)
    visitor.page.get_by_role("button", name="Cancel").click()
    visitor.sees("The solve was cancelled. Your inputs are kept.")
    wait_until(lambda: not busy(server))

    visitor.press("Try again")
    visitor.sees("Planning: solving")
    for process in psutil.Process(server.pid).children(recursive=True):
        process.kill()
    visitor.sees("stopped unexpectedly")
    visitor.sees("long.csv")

    visitor.press("Try again")
    visitor.sees("Planning: solving")
    visitor.page.close(run_before_unload=False)
    visitor.page = visitor.page.context.new_page()
    wait_until(lambda: not busy(server))


def test_visitors_do_not_see_each_others_files(browser, server, visitor):
    sample = visitor.open("selection")
    visitor.upload("demand", "secret.csv", "month,demand\n1,4\n")
    visitor.sees("over 1 month")
    other = Visitor(browser, server.url)
    assert other.open("selection") == sample
    other.settle()
    other.page.get_by_role("combobox", name="Demand").first.click()
    expect(other.page.get_by_role("option")).to_have_count(3)
    other.page.context.close()


def test_inputs_changed_while_an_upload_is_being_solved_are_all_taken(visitor):
    visitor.start_long_solve()
    visitor.upload("demand", "next.csv", "month,demand\n" + "".join(f"{m},{31 + m * 41 % 101}\n" for m in range(1, 49)))
    visitor.sees("Planning: solving")
    visitor.upload("prices", "one.csv", "offer,capacity,term_months,upfront_cost\nbig,200,48,7\n")
    visitor.sees("Reserve 1 × big")
    visitor.sees("next.csv")
