"""Every verb, in the order in which the committee is shown them."""

from robot.committee.verbs import add, admit, appeals, calendar, entry, errands, lines, reply, undo

VERBS = {
    verb.form.split()[0]: verb
    for verb in (
        errands.HELP,
        errands.STATUS,
        calendar.HOLD,
        calendar.RESUME,
        calendar.RELEASE,
        calendar.EXTEND,
        entry.CATEGORY,
        entry.CHECK_LOG,
        admit.ADMIT,
        admit.REFUSE,
        add.ADD,
        entry.WITHDRAW,
        entry.UNRANK,
        entry.DISQUALIFY,
        lines.CREDIT,
        lines.VOID,
        lines.SHIFT,
        lines.SENT,
        lines.FORGIVE,
        entry.ASSIGN,
        entry.NAME,
        entry.ADDRESS,
        reply.REPLY,
        appeals.APPEAL,
        appeals.RESOLVE,
        calendar.ANNOUNCE,
        undo.UNDO,
        errands.RESEND,
        errands.RETRY,
        errands.NEW_KEYS,
    )
}
