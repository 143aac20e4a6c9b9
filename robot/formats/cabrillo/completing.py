"""Writes what its entrant says was sent into a converted log."""

from collections.abc import Mapping

from robot.formats.cabrillo.typed_line import read_line
from robot.formats.log.exchange import Layout, as_written
from robot.formats.log.model import Log
from robot.formats.log.sent import UNKNOWN
from robot.terms import calls

_OWN_CALL = 5  # its place among the words of a whole line


def complete(log: Log, layout: Layout, said: Mapping[str, str]) -> None:
    """Puts the values that the entrant has `said`, by field name, into the doubted fields.

    What the file itself states stays as it is.
    """
    named = ((index, layout.fields[index]) for index in log.doubted)
    values = {n: value for n, field in named if (value := field.values[said.get(field.name, "")])}
    if not values or not log.qsos:
        return
    assumed = values.keys() - log.open_fields(layout) - log.completed.keys()
    log.overruled = log.overruled | {index: log.qsos[0].sent[index] for index in assumed}
    for qso in log.qsos:
        qso.sent = tuple(values.get(index, value) for index, value in enumerate(qso.sent))
    lines = log.source.decode().split("\n")
    log.rewrite("\n".join(_with_values(line, layout, values) for line in lines))
    log.completed = log.completed | values


def _with_values(line: str, layout: Layout, values: Mapping[int, str]) -> str:
    """One line of the log, with these values in its sent exchange if it is a QSO."""
    words, size = line.split(), len(layout.fields)
    if words[:1] not in (["QSO:"], ["X-QSO:"]) or len(words) <= _OWN_CALL + 1:
        return line
    head, rest = words[: _OWN_CALL + 1], words[_OWN_CALL + 1 :]
    if not calls.is_call(head[-1]):
        return line
    if len(rest) == 2 * size + 1 and calls.is_call(rest[size]):
        sent, rest = rest[:size], rest[size:]
    else:  # a field is left out, and only the reader can tell which
        qso = read_line(0, " ".join(words[1:]), layout, None).qso
        if qso.call not in rest:
            return line
        kinds = (field.kind for field in layout.fields)
        sent = [as_written(kind, v, qso.mode) for kind, v in zip(kinds, qso.sent, strict=True)]
        rest = rest[rest.index(qso.call) :]
    filled = " ".join(filter(None, (values.get(n, word) for n, word in enumerate(sent))))
    start = line[: line.index(head[-1])]
    return f"{start}{head[-1]:<13} {filled or UNKNOWN:<14} {rest[0]:<13} {' '.join(rest[1:])}"
