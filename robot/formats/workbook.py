"""The cells of an XLSX, XLS or ODS file, as text.

A workbook of a few bytes can make the library ask for all the memory, and then it aborts. So it
runs in a process of its own, with limits: this file, which must import nothing from `robot`.
"""

import datetime
import io
import json
import resource
import signal
import subprocess
import sys
from functools import lru_cache

Sheet = list[list[str]]

_MEMORY = 400 << 20
_CPU_SECONDS = 20
_SHEETS = 20


@lru_cache(maxsize=4)  # one mail's file is read several times
def read_sheets(data: bytes, rows: int, columns: int) -> list[Sheet] | None:
    """None when the file is damaged, locked or too large."""
    command = [sys.executable, "-P", __file__, str(rows), str(columns)]
    done = subprocess.run(command, input=data, capture_output=True, check=False)
    # These say nothing about the file, and a stored log must not be taken for a damaged one.
    stopped = -done.returncode in (signal.SIGKILL, signal.SIGTERM, signal.SIGINT)
    if stopped or not done.stdout.startswith(b"ready"):
        raise OSError(f"the reader of workbooks did not run: {done.stderr[-200:]!r}")
    sheets: list[Sheet] | None = None if done.returncode else json.loads(done.stdout[5:])
    return sheets


def _text(cell: object) -> str:
    if isinstance(cell, datetime.timedelta):
        cell = (datetime.datetime.min + cell % datetime.timedelta(days=1)).time()  # noqa: DTZ901
    if isinstance(cell, datetime.time):
        cell = datetime.datetime.combine(datetime.date(1900, 1, 1), cell)
    if isinstance(cell, datetime.datetime):
        cell += datetime.timedelta(milliseconds=500)  # 17:05 is stored as 17:04:59.999
        return f"{cell:%H:%M}" if cell.year < 1905 else f"{cell:%Y-%m-%d %H:%M}"
    return f"{cell:.12g}" if isinstance(cell, float) else str(cell).strip()[:200]


def _print_sheets(rows: int, columns: int) -> None:
    from python_calamine import CalamineWorkbook, SheetVisibleEnum

    data = io.BytesIO(sys.stdin.buffer.read())
    resource.setrlimit(resource.RLIMIT_CORE, (0, 0))
    resource.setrlimit(resource.RLIMIT_CPU, (_CPU_SECONDS, _CPU_SECONDS + 5))
    resource.setrlimit(resource.RLIMIT_AS, (_MEMORY, _MEMORY))
    print("ready", end="", flush=True)
    book = CalamineWorkbook.from_filelike(data)
    shown = [s.name for s in book.sheets_metadata if s.visible == SheetVisibleEnum.Visible]
    sheets = [book.get_sheet_by_name(name).to_python() for name in shown[:_SHEETS]]
    texts = [[[_text(cell) for cell in row[:columns]] for row in sheet] for sheet in sheets]
    printed = json.dumps([[row for row in sheet if any(row)] for sheet in texts])
    if sum(map(len, sheets)) > rows or len(printed) > _MEMORY // 16:
        sys.exit(1)
    print(printed)


if __name__ == "__main__":
    _print_sheets(*map(int, sys.argv[1:3]))
