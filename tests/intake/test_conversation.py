"""Appeals, keys, forwarded logs and languages, by mail."""

from robot.ledger.keys import KEY
from tests.harness.club import kinds, only
from tests.harness.logs import CHAIR, MAILBOX, cabrillo, mail

BEOGRAD, DAY, QSO = "beogradski-pobednik-2018", "2018-10-26", ["1701 599 1 NS YU7BBB 599 1 KG"]
ENTRANT = "dl1aaa@example.org"


def at_the_results(open_club, sender=None):
    club = open_club(BEOGRAD)
    club.enter("DL1AAA", "LP CW", sender, qsos=QSO, day=DAY)
    sent = club.run_until("unofficial")
    return club, only(sent, "unofficial"), only(sent, "preview")


def test_one_word_makes_a_possible_appeal_a_real_one_and_the_ruling_arrives_whole(open_club):
    club, results, _ = at_the_results(open_club)
    club.reply(results, "I am sure of the QSO at 1701.")
    possible = club.digest()
    assert "if this is an appeal: appeal DL1AAA" in possible.text and not club.dossier.appeals
    sent = club.reply(possible, "Žalba\n\nPozdrav, Pera")
    assert only(sent, "appeal", ENTRANT) and len(club.dossier.open_appeals) == 1
    assert not [x for x in club.reply(possible, "appeal") if x.kind == "appeal"]
    ruling = "Resolve 1 Dear Marko,\n\nwe listened again.\n\nThe QSO counts."
    told = only(club.reply(only(sent, "appeal", CHAIR), ruling), "ruling").text
    assert all(part in told for part in ("Dear Marko,", "we listened again.", "The QSO counts."))


def test_a_members_own_appeal_is_one_under_either_letter(open_club):
    club, results, preview = at_the_results(open_club, CHAIR)
    club.reply(results, "Žalba: veza u 17:01 je ispravna.")
    club.decide("resolve 1 No.")
    club.reply(preview, "Žalim se ponovo na tu vezu.")
    assert [appeal.station for appeal in club.dossier.appeals] == ["DL1AAA"] * 2


def test_an_appeal_by_reply_all_counts_and_the_key_in_it_is_replaced(open_club):
    club, _, preview = at_the_results(open_club)
    sent = club.reply(preview, "I appeal.", ENTRANT, Cc=CHAIR)
    assert len(club.dossier.appeals) == 1
    assert not any(KEY.search(letter.text) for letter in sent if letter.to == ENTRANT)
    assert kinds(club.reply(preview, "hold")) == [("refused", CHAIR)]
    club.reply(only(sent, "alert"), "hold")
    assert club.dossier.held


def test_a_mail_that_also_goes_to_outsiders_changes_nothing_and_asks(open_club):
    club, _, preview = at_the_results(open_club)
    sent = club.reply(preview, "kontrola DL1AAA", To=f"{MAILBOX}, {ENTRANT}")
    assert club.dossier.decisions == [] and "outside the committee" in only(sent, "command").text
    club.reply(only(sent, "command"), "kontrola DL1AAA")
    assert [decision.verb for decision in club.dossier.decisions] == ["checklog"]


def test_a_forwarded_log_belongs_to_its_entrant(club):
    wrapper = mail(CHAIR, "Fwd: DL1AAA NM")
    wrapper.add_attachment(mail("ana@example.org", files=[cabrillo()]))
    club.deliver(wrapper)
    assert sorted(kinds(club.run())) == [("accepted", "ana@example.org"), ("handed-in", CHAIR)]
    inline = "---------- Forwarded message ---------\nOd: Ivo <ivo@example.org>\nSubject: DL2BBB"
    club.send(CHAIR, "Fwd: DL2BBB NM", [cabrillo("DL2BBB")], inline)
    club.send(CHAIR, "DL3CCC NM", [cabrillo("DL3CCC", extra="EMAIL: eva@example.org")])
    club.send(CHAIR, "DL4DDD NM", [cabrillo("DL4DDD")])
    got = sorted(letter.to for letter in club.run_until("official") if letter.kind == "official")
    assert got == ["ana@example.org", CHAIR, "eva@example.org", "ivo@example.org"]


def test_a_stranger_cannot_redirect_letters_by_the_logs_address(club):
    assert club.enter(extra="EMAIL: other@example.org")[0].to == ENTRANT


def test_neighbours_get_serbian_and_anybody_may_ask_for_the_other_language(club):
    neighbour, foreigner = club.enter("E73AAA")[0], club.enter("DL1AAA")[0]
    assert [x.message["Content-Language"] for x in (neighbour, foreigner)] == ["sr-Latn", "en"]
    (again,) = club.reply(neighbour, "Engleski")
    assert again.text.startswith("The log of E73AAA is accepted")
    club.reply(foreigner, "SRPSKI")
    official = [x for x in club.run_until("official") if x.kind == "official"]
    assert {x.to[:2]: x.message["Content-Language"] for x in official} == {
        "e7": "en",
        "dl": "sr-Latn",
    }
