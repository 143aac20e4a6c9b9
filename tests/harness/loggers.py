"""A simulated station's log as each kind of logger exports it, misleading fields and all."""

from robot.terms.dates import moment

DIALECTS = ("n1mm", "dxlog", "tr4w", "klog", "general")


def exported(rules, operator, dialect, rng):
    """The ADIF records. What the logger knows of the station itself may be stale or absent."""
    station = rng.choice([{}, {"MY_CQ_ZONE": 39, "MY_STATE": "ZZ", "MY_CNTY": "Nowhere"}])
    contacts = enumerate(operator.contacts, 1)
    return [
        _head(operator, contact) | station | _looked_up(rng) | _WRITERS[dialect](rules, contact, n)
        for n, contact in contacts
    ]


def _head(operator, contact):
    at = moment(contact.minute)
    fields = {"STATION_CALLSIGN": operator.call, "OPERATOR": "Pera", "CALL": contact.call}
    fields |= {"QSO_DATE": f"{at:%Y%m%d}", "TIME_ON": f"{at:%H%M}42", "MODE": contact.mode}
    return fields | {
        "FREQ": contact.khz / 1000,
        "RST_SENT": contact.sent[0],
        "RST_RCVD": contact.received[0],
    }


def _looked_up(rng):
    found = {"CQZ": rng.randint(1, 40), "ITUZ": rng.randint(1, 75), "NAME": "Ana"}
    found |= {"STATE": rng.choice(["BG", "NS", "KG", "BGD"]), "GRIDSQUARE": "JN75AA"}
    return found | {"QTH": "21000 Novi Sad"}


def _serial(rules, values):
    """If the exchange has a serial number, and the rest without the report."""
    index = rules.field_of("serial")
    number = values[index] if index is not None and values[index].isdigit() else ""
    return number, " ".join(
        v for n, v in enumerate(values) if n and v and not (number and n == index)
    )


def _n1mm(rules, contact, count):
    number, rest = _serial(rules, contact.received)
    fields = {"STX": int(_serial(rules, contact.sent)[0] or count), "SRX": int(number or 0)}
    return fields | {"APP_N1MM_EXCHANGE1": rest, "APP_N1MM_POINTS": 3, "APP_N1MM_CLAIMEDQSO": 1}


def _dxlog(rules, contact, count):
    names = ("APP_DXLOG_RCVD", "APP_DXLOG_RECINFO", "APP_DXLOG_RECINFO2")
    fields = dict(zip(names, contact.received[1:], strict=False))
    return fields | {"STX": int(_serial(rules, contact.sent)[0] or count), "APP_DXLOG_POINTS": 2}


def _tr4w(rules, contact, count):
    strings = (" ".join(filter(None, side)) for side in (contact.sent, contact.received))
    return {"STX": "00001"} | dict(zip(("STX_STRING", "SRX_STRING"), strings, strict=True))


def _klog(rules, contact, count):
    comment = " ".join(filter(None, contact.received[1:]))
    return {"STX": int(_serial(rules, contact.sent)[0] or count), "COMMENT": comment}


def _general(rules, contact, count):
    (ours, sent), (theirs, received) = (_serial(rules, s) for s in (contact.sent, contact.received))
    return {"STX": ours or count, "STX_STRING": sent, "SRX": theirs, "SRX_STRING": received}


_WRITERS = {"n1mm": _n1mm, "dxlog": _dxlog, "tr4w": _tr4w, "klog": _klog, "general": _general}
