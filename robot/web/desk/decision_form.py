"""The fields of each verb's form, the command that they make, and which of them is at fault."""

from robot.committee.commands import Command, command
from robot.committee.order import Refused
from robot.formats.files.contents import Contents
from robot.opening.opener import Opener
from robot.text.outside import one_line
from robot.web.desk.form import Fault, Faults, Faulty, Fields, Upload
from robot.web.desk.visit import NotFound

# The words of each command, in order. One with "?" may be left empty.
FORMS = {
    "hold": "",
    "resume": "",
    "release": "now?",
    "extend": "day time?",
    "category": "call category",
    "checklog": "call",
    "admit": "call number",
    "refuse": "call number",
    "add": "category? email?",
    "withdraw": "call",
    "unrank": "call",
    "disqualify": "call",
    "credit": "call line",
    "void": "call line",
    "shift": "call minutes",
    "sent": "call field value line?",
    "forgive": "call",
    "assign": "call kind name",
    "name": "call name",
    "address": "call address",
    "reply": "text",
    "appeal": "",
    "resolve": "number text",
    "announce": "text",
    "undo": "number",
    "resend": "number email?",
    "retry": "",
    "new-keys": "",
}
_FIELD_OF_A_REFUSAL = {
    "unknown_category": "category",
    "other_log": "category",
    "unknown_line": "line",
    "no_qso": "line",
    "which_qso": "line",
    "unknown_field": "field",
    "illegal_value": "value",
    "earlier_deadline": "day",
    "committee_letter": "email",
    "whose_address": "email",
    "no_log": "file",
}
# A verb that cannot read its words does not say which. Each has only one that is typed freely.
_UNREADABLE = {
    "shift": ("minutes", "minutes"),
    "sent": ("line", "line"),
    "add": ("email", "email"),
    "resend": ("email", "email"),
    "address": ("address", "email"),
    "extend": ("day", "day"),
}


def fields_of(form: Fields) -> list[str]:
    """The fields of the form's verb. Raises `NotFound` if there is no such verb."""
    if form["verb"] not in FORMS:
        raise NotFound
    return FORMS[form["verb"]].split()


def command_of(form: Fields) -> Command:
    """The command that the form makes. Raises `Faulty` if a field is empty or cannot be read."""
    verb, fields = form["verb"], fields_of(form)
    if faults := _faults_in(form):
        raise Faulty(faults)
    values = [form[name.rstrip("?")].strip() for name in fields]
    if verb == "reply":  # the message is named by its mail, so no word of the text is an address
        text = command(["announce", *values]).reason
        return Command(verb, [], text, about_mail=form.number("mail") or None)
    if "text" in fields:
        return command([verb, *values])
    words, reason = one_line(" ".join(values), 1000).split(), one_line(form["reason"], 3000).strip()
    return Command(verb, words, reason, about_mail=form.number("mail") or None)


def attached_to(form: Fields, upload: Upload | None) -> Contents:
    """The log that is to be added. Raises `Faulty` if there is none, or it cannot be opened."""
    if form["verb"] != "add":
        return Contents()
    if not upload:
        raise Faulty({"file": Fault("no_file")})
    attached = Opener().file_or_saved_mail(*upload)
    if attached.refused:
        raise Faulty(faults_of(form, Refused("no_log", problem=attached.refused)))
    return attached


def faults_of(form: Fields, refused: Refused) -> Faults:
    """A verb's refusal, as the fault of the field that it is about."""
    if refused.code == "form":
        name, code = _UNREADABLE.get(form["verb"], ("", "incomplete"))
        return {name: Fault(code)}
    return {_FIELD_OF_A_REFUSAL.get(refused.code, ""): Fault("refused", refusal=refused)}


def _faults_in(form: Fields) -> Faults:
    needed = [name for name in fields_of(form) if not name.endswith("?")]
    if form["verb"] == "disqualify":
        needed.append("reason")
    faults = {name: Fault("empty") for name in needed if not form[name].strip()}
    if "day" in needed and not form.day("day"):
        faults["day"] = Fault("day")
    if "day" in needed and form["time"].strip() and not form.clock("time"):
        faults["time"] = Fault("time")
    return faults
