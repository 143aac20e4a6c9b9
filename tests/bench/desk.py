"""The desk's pages, served by the running daemon."""

import statistics
import time
from concurrent.futures import ThreadPoolExecutor

from robot.club import Club as Robot
from robot.rules.loader import load_contest
from tests.bench.daemon import past_contest, receipt_times, servers, slowest, workers
from tests.harness.club import write_settings
from tests.harness.desk import Member
from tests.harness.imap import free_port, wait_until
from tests.harness.process import Running, logrobot, recent_contest


def desk(scratch):
    for logs, lines, aim in ((200, 20_000, 0.3), (1000, 300_000, 3)):
        (folder := scratch / str(logs)).mkdir()
        yield from (
            f"{logs} logs, {lines:,} QSOs: {said}" for said in _pages(folder, logs, lines, aim)
        )


def _pages(scratch, logs, lines, aim):
    with servers() as (account, smtp):
        port, current = free_port(), recent_contest(scratch, 2)
        contests = [past_contest(scratch, account, logs, lines), current]
        web = f'[web]\nlisten = "127.0.0.1:{port}"'
        config = write_settings(scratch, account, smtp, contests, tail=web)
        with Running(config) as robot:
            smtp.wait_for(lambda letters: any(x.kind == "summary" for x in letters), 300)
            wait_until(lambda: not workers(robot), 60)
            member, store = Member(port), Robot(config).store
            member.use(logrobot("desk", "--config", config).stdout.strip())
            sql = "SELECT station, id FROM versions ORDER BY qsos DESC LIMIT 1"
            call, number = store.execute(sql).fetchone()
            query, times = f"?contest=past&call={call}&number={number}", {}

            def timed(name, work, *args, **typed):
                began, page = time.monotonic(), work(*args, **typed)
                assert page.status == 200, page.text
                times.setdefault(name, []).append(time.monotonic() - began)
                return page

            def a_round(line):
                for page in ("entry", "", "results", "letter", "log", "history", "rules"):
                    timed(page or "first", member.request, f"/desk/{page}{query}")
                blank = member.get(f"decide{query}&verb=void&line={line}")
                preview = timed("preview", member.press, blank, "Show what would happen")
                timed("confirm", member.press, preview, "Confirm")

            for line in range(5, 10):
                a_round(line)
            medians = ", ".join(
                f"{name} {statistics.median(own):.2f}" for name, own in times.items()
            )
            yield f"{medians} s (aim: {aim} s)"
            yield f"the first page that needs every log read: {times['entry'][0]:.2f} s"
            receipts, busy = receipt_times(account, smtp, load_contest(current)), []
            with ThreadPoolExecutor(1) as thread:
                browsing = thread.submit(lambda: [a_round(line) for line in range(10, 20)])
                while not browsing.done() or len(busy) < 2:
                    busy.append(next(receipts))
                browsing.result()
            yield f"receipts meanwhile: {slowest(busy)} (aim: 1 s)"
