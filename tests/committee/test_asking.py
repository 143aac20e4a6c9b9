"""A mail that is more than plain commands is asked about, and a yes does what was shown."""

import pytest

from robot.cli import main
from tests.harness.club import address, kinds, named_in, only, to_entrants
from tests.harness.cup import CALLS, cup_log
from tests.harness.logs import CHAIR, DEPUTY, cabrillo

ANA = address(CALLS[0])


def decided(club):
    return [(d.verb, d.station, d.reason) for d in club.dossier.decisions]


def ask(club, letter, text, **more):
    before = decided(club)
    (question,) = club.reply(letter, text, **more)
    assert 'reply "yes"' in question.first_line and decided(club) == before
    return question


@pytest.mark.parametrize("yes", ["yes", "Da", "да, хвала\n\nPozdrav, Pera"])
def test_a_release_with_a_condition_waits_for_a_yes(cup, yes):
    preview = only(cup.run_until("preview of unofficial"), "preview")
    question = ask(cup, preview, "Objavi\nali tek posle sastanka u ponedeljak")
    assert "ali tek posle sastanka" in question.text
    letters = cup.reply(question, yes)
    assert named_in(question.text) == sorted(map(address, CALLS))
    assert to_entrants(letters) == sorted(("unofficial", address(call)) for call in CALLS)
    assert "answered that question already" in cup.reply(question, yes)[0].first_line


@pytest.mark.parametrize(
    ("text", "decisions"),
    [
        (
            "Predlažem sledeće, ako se svi slažete:\ndiskvalifikuj DL1AAA jer je ometao",
            [("disqualify", "DL1AAA", "jer je ometao")],
        ),
        ("DL1AAA van plasmana", [("unrank", "DL1AAA", "")]),
        ("checklog DL1AAA OK2BBB", [("checklog", "DL1AAA", ""), ("checklog", "OK2BBB", "")]),
        ("category DL1AAA B wrong power", [("category", "DL1AAA", "wrong power")]),
        ("void DL1AAA 17:02", [("void", "DL1AAA", "")]),
        ("void DL1AAA 1702", [("void", "DL1AAA", "")]),
        ("credt DL1AAA 6", [("credit", "DL1AAA", "")]),
    ],
)
def test_what_is_understood_is_done_after_a_yes(cup, text, decisions):
    question = ask(cup, cup.openings[0], text)
    assert ("1702 DL1AAA" in question.text) == (decisions[0][0] in ("void", "credit"))
    assert only(cup.reply(question, "da"), "command").first_line == "Done."
    assert decided(cup) == decisions


def test_a_hold_needs_no_yes_whatever_else_the_mail_says(cup):
    (answer,) = cup.reply(cup.openings[0], "Molim vas, zadrži rezultate.\nDL1AAA van plasmana")
    assert answer.first_line.startswith("The results are held, but the rest is NOT")
    assert decided(cup) == [("hold", "", "")]
    cup.reply(answer, "yes")
    assert [verb for verb, _, _ in decided(cup)] == ["hold", "unrank"]


def test_a_yes_is_asked_again_when_the_facts_have_moved(cup):
    question = ask(cup, cup.openings[0], "DL1AAA van plasmana")
    cup.send(ANA, "DL1AAA", [cup_log("DL1AAA", qsos=3)])
    again = ask(cup, question, "yes")
    assert "Something has happened" in again.text
    cup.reply(again, "yes")
    assert decided(cup) == [("unrank", "DL1AAA", "")]


def test_a_yes_counts_only_if_it_is_plain_and_answers_the_question(open_cup):
    club = open_cup(settings={"top": f'committee = ["{CHAIR}", "{DEPUTY}"]'})
    club.mail_logs()
    ours, theirs = (only(club.openings, "opening", to) for to in (CHAIR, DEPUTY))
    assert "asked you nothing" in club.reply(ours, "da")[0].first_line
    question = ask(club, ours, "DL1AAA van plasmana")
    assert "asked you nothing" in club.reply(theirs, "da")[0].first_line
    assert "no reply to the robot's question" in ask(club, ours, "da").text
    last = ask(club, question, "Da, ali tek sutra")
    assert "as you wished" in club.reply(last, "ne")[0].first_line
    club.reply(last, "da")
    assert decided(club) == []


def test_a_yes_is_matched_by_its_quotation_where_the_provider_replaces_ids(cup):
    first = ask(cup, cup.openings[0], "DL1AAA van plasmana")
    ask(cup, cup.openings[0], "OK2BBB van plasmana")
    first.message.replace_header("Message-ID", "<replaced@example.org>")
    cup.reply(first, "da")
    assert decided(cup) == [("unrank", "DL1AAA", "")]


def test_a_yes_adds_the_log_that_came_with_the_first_mail(cup):
    paper = cabrillo("YU1ZZZ", "A", ["1720 599 001 F1XYZ 599 009"], "2017-03-19")
    question = ask(cup, cup.openings[0], "This one came by post.\nadd z@example.org", files=[paper])
    assert len(cup.dossier.versions) == 5 and named_in(question.text) == ["z@example.org"]
    assert to_entrants(cup.reply(question, "yes")) == [("accepted", "z@example.org")]


def test_plain_words_under_an_appeal_are_its_ruling_after_a_yes(cup):
    results = only(cup.run_until("unofficial"), "unofficial", ANA)
    (appeal,) = [x for x in cup.reply(results, "I appeal.") if x.to == CHAIR]
    question = ask(cup, appeal, "Žalba se odbija, veze nema u drugom dnevniku.\n\nPozdrav, Pera")
    ruling = only(cup.reply(question, "da"), "ruling", ANA)
    assert "veze nema u drugom dnevniku." in ruling.text and "Pera" not in ruling.text


def test_a_time_that_fits_no_qso_is_refused(cup):
    (answer,) = cup.reply(cup.openings[0], "void DL1AAA 17:30")
    assert "no QSO at 17:30" in answer.text and decided(cup) == []


def test_the_command_line_rehearses_and_asks_about_a_guess(cup, capsys):
    def committee(*words):
        return main(["committee", "--config", str(cup.config), "--language", "en", *words])

    cup.decide("hold")
    assert committee("withdraw", "DL1AAA", "--dry-run") == 0
    assert ANA in named_in(capsys.readouterr().out)
    assert committee("checklog", "DL1AAA", "OK2BBB") == 2
    assert decided(cup)[1:] == []
    assert committee("checklog", "DL1AAA", "OK2BBB", "--yes") == 0
    assert committee("unrank", "HA3CCC", "our", "own", "station") == 0
    assert decided(cup)[2:] == [("checklog", "OK2BBB", ""), ("unrank", "HA3CCC", "our own station")]
    assert kinds(cup.run()) == [("checklog", ANA), ("checklog", address("OK2BBB"))]


@pytest.mark.parametrize(
    "text",
    [
        "diskvalifikuj DL1AAA jer je radio van opsega, čim Boris potvrdi",
        "disqualify DL1AAA because of splatter, should Boris see it so too",
        "disqualify DL1AAA because of splatter (Boris to confirm)",
        "disqualify DL1AAA because of splatter assuming Boris agrees",
        "withdraw DL1AAA\n\n-- \nAna\nPS: not before Monday please",
        "announce Prizes are given on 1 June.\nBoris, is that date right?",
    ],
)
def test_a_condition_is_asked_about_wherever_it_stands(cup, text):
    question = ask(cup, cup.openings[0], text)
    assert only(cup.reply(question, "yes"), "command").first_line == "Done."


@pytest.mark.parametrize(
    "text",
    [
        "resolve 1 Odbijeno.\nAli nemoj ovo još da šalješ, čekamo Borisa.",
        "resolve 1 Rejected, if everybody agrees.",
        "resolve 1 Rejected. Boris, what do you think?",
        "resolve 1 Upheld.\nPlease also credit DL1AAA 6",
        "resolve 1 Rejected.\n\nBoris, can you check the recording first",
        "reši 1 Odbija se, jer te veze nema ni u jednom drugom dnevniku.\nBorise, pogledaj i ti.",
    ],
)
def test_a_ruling_that_is_in_doubt_is_not_mailed(cup, text):
    results = only(cup.run_until("unofficial"), "unofficial", ANA)
    (appeal,) = [x for x in cup.reply(results, "I appeal.") if x.to == CHAIR]
    ask(cup, appeal, text)


@pytest.mark.parametrize("mark", ["-- ", "--"])
def test_words_under_the_signature_count_unless_they_are_the_usual_ones(cup, mark):
    signature = f"\n\n{mark}\nAna\nIf all else fails, there is radio."
    question = ask(cup, cup.openings[0], f"unrank DL1AAA{signature}")
    question = ask(cup, question, f"yes{signature}\nActually, leave it")
    cup.reply(question, f"yes{signature}")
    cup.reply(cup.openings[0], f"unrank OK2BBB{signature}")
    assert decided(cup) == [("unrank", "DL1AAA", ""), ("unrank", "OK2BBB", "")]


def test_a_condition_in_the_subject_is_asked_about(cup):
    preview = only(cup.run_until("preview of unofficial"), "preview").message
    subject = f"NE PRE PONEDELJKA! Re: {preview['Subject']}"
    (question,) = cup.send(CHAIR, subject, body="objavi", In_Reply_To=preview["Message-ID"])
    assert len(to_entrants(cup.reply(question, "da"))) == len(CALLS)


def test_a_release_of_the_unofficial_results_does_not_send_the_official_ones(cup):
    preview = only(cup.run_until("unofficial"), "preview")
    cup.run_until("preview of official")
    cup.decide("hold")
    ask(cup, preview, "objavi")


def test_a_no_with_more_words_closes_each_copy_of_the_question(cup):
    first = ask(cup, cup.openings[0], "DL1AAA van plasmana")
    second = ask(cup, first, "Hm, let me think")
    assert "as you wished" in cup.reply(second, "No, that is wrong, forget it")[0].first_line
    cup.reply(first, "yes")
    assert decided(cup) == []


@pytest.mark.parametrize(
    "text",
    [
        "Please don't send the results yet",
        "Molim vas da se rezultati ne objavljuju do ponedeljka",
        "Ne šaljite rezultate",
        "Zadrži slanje",
        "Please hold everything, I found a mistake",
        "Zadrži zbog žalbe DL1AAA",
        "hold for two days",
        "Hold while we check DL1AAA",
        "Molim vas da zadržite slanje rezultata",
        "Do not send anything",
        "saopšti Dodela je 1. juna.\nzadrži rezultate",
        "release\nThanks, Ana\n-- \nPlease hold this until Monday",
    ],
)
def test_asking_not_to_send_the_results_holds_them(cup, text):
    cup.reply(cup.openings[0], text)
    assert cup.dossier.held


def test_a_command_in_reply_to_a_refusal_is_refused_too(cup):
    (refusal,) = cup.send(CHAIR, "Results", body="hold")
    assert kinds(cup.reply(refusal, "hold")) == [("refused", CHAIR)]


def test_a_bare_undo_of_somebody_elses_decision_is_asked_about(cup):
    (done,) = cup.reply(cup.openings[0], "name OK2BBB Bob")
    cup.decide("unrank DL1AAA")
    cup.reply(ask(cup, done, "undo"), "yes")
    assert decided(cup) == [("name", "OK2BBB", "")]


def test_a_hold_stands_though_another_line_is_wrong(cup):
    (answer,) = cup.reply(cup.openings[0], "zadrži\ndiskvalifikuj DL1AAA\nunrank OK2BBB")
    assert answer.first_line.startswith("The results are held, but another command")
    assert decided(cup) == [("hold", "", "")]


def test_a_second_members_other_ruling_is_not_called_already_so(cup):
    results = only(cup.run_until("unofficial"), "unofficial", ANA)
    (appeal,) = [x for x in cup.reply(results, "I appeal.") if x.to == CHAIR]
    cup.decide("resolve 1 Upheld.")
    assert "another ruling" in only(cup.reply(appeal, "resolve 1 No."), "command").text
