"""What a converted log lacks of the sent exchange, and must be asked for."""

from robot.rules.contest import Contest
from robot.rules.stations import may_enter
from robot.scoring.model import Entry

# In place of a value: the log has none, or has only the logger's counter, or that is right.
EMPTY, COUNTED, NUMBERS = "", "?", "#"


def lacking(contest: Contest, entry: Entry) -> dict[str, str]:
    """The fields that its entrant must be asked for, each `EMPTY` or `COUNTED`."""
    if not entry.log.doubted or entry.checklog:
        return {}
    log, layout, found = entry.log, contest.layout(), {}
    for index in log.open_fields(layout):
        field = layout.fields[index]
        is_empty = not any(qso.sent[index] for qso in log.qsos)
        if (is_empty and not field.optional) or _must_send_listed(contest, entry, index):
            found[field.name] = EMPTY if is_empty else COUNTED
    return found


def lacks_its_serials(contest: Contest, entry: Entry) -> bool:
    """Whether the log lacks the serial numbers that it sent, which no answer can supply."""
    index = contest.field_of("serial")
    if index is None or contest.field_names[index] not in entry.lacks:
        return False
    return not may_send_listed(contest, entry, index)


def may_send_listed(contest: Contest, entry: Entry, index: int) -> bool:
    """Whether the station may have sent one of the field's listed values, such as M24.

    It has not, if its call or its category shows that it has sent serial numbers.
    """
    category = contest.categories.get(entry.category)
    name = contest.field_names[index]
    is_closed = category is not None and any(name in who.sent_values for who in category.closed_to)
    return not is_closed and contest.sends_listed(index, entry.log.call) is not False


def _must_send_listed(contest: Contest, entry: Entry, index: int) -> bool:
    """Whether the station's call, a list or its category shows that it sent a listed value."""
    log, category = entry.log, contest.categories.get(entry.category)
    field = contest.rules.exchange[index]
    if (field.type == "serial" and not field.values) or not may_send_listed(contest, entry, index):
        return False
    lists = (rule.calls for rule in contest.rules.listed if rule.field == field.name)
    is_on_a_list = any(entry.station in contest.stations(own) for own in lists)
    is_its_ticket = category is not None and not may_enter(contest, category, log)
    return bool(contest.sends_listed(index, log.call)) or is_on_a_list or is_its_ticket
