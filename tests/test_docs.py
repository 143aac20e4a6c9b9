"""The docs are run and compared with the code."""

import os
import pkgutil
import re
import signal
import subprocess
import sys
from pathlib import Path

import msgspec
import pytest

from robot import __version__
from robot.cli import main
from robot.cli.parser import build_parser
from robot.committee.commands import plain_commands
from robot.committee.verbs import VERBS
from robot.rules.schema import Rules
from robot.settings import Settings, load_settings
from tests.harness.club import write_settings
from tests.harness.imap import Account
from tests.harness.logs import MAILBOX, cabrillo

ROOT = Path(__file__).parents[1]
PAGES = sorted([*ROOT.glob("*.md"), *ROOT.glob("docs/**/*.md")])


def blocks(page, language):
    return re.findall(rf"```{language}\n(.*?)```", page.read_text(), re.S)


def named_in(page):
    return set(
        re.findall(r"[\w-]+", " ".join(re.findall(r"`([^`\n]+)`", (ROOT / page).read_text())))
    )


@pytest.mark.parametrize("page", [p for p in PAGES if blocks(p, "sh")], ids=lambda page: page.name)
def test_every_command_runs(page, tmp_path, account, smtp):
    script, postman = (
        "".join(blocks(page, "sh")),
        Account(account.port, account.user, account.password),
    )
    smtp.mailboxes[MAILBOX] = postman.deliver
    (tmp_path / "logs").mkdir()
    (tmp_path / "logs/YU1AAA.log").write_text(cabrillo("YU1AAA"))
    (tmp_path / "spring-cup-2027.toml").write_text("\n".join(blocks(page, "toml")))
    assert main(["new", "scwc-2013-1", "2099-03-20", "--out", str(tmp_path / "ours.toml")]) == 0
    if "logrobot init" not in script:
        config = write_settings(tmp_path, account, smtp, ["ours.toml"])
        assert main(["run", "--once", "--config", str(config)]) == 0
    servers = [
        f"127.0.0.1:{account.port}",
        f"127.0.0.1:{smtp.port}",
        account.user,
        account.password,
    ]
    answers = "\n".join(
        ["logs@example.org", "chair@example.org", "ours.toml", "other", *servers, ""]
    )
    options = {"cwd": tmp_path, "text": True, "shell": True, "stderr": subprocess.PIPE}
    options["env"] = {**os.environ, "PATH": f"{Path(sys.executable).parent}:{os.environ['PATH']}"}
    for line in script.splitlines():
        if line.startswith(". .venv"):
            continue  # PATH above does the same
        if line.startswith("make "):  # this test itself runs under make
            line = f"make -C {ROOT} --dry-run {line.split()[1]}"
        if line == "logrobot run":
            with subprocess.Popen(f"exec {line}", **options) as robot:
                assert "watching" in robot.stderr.readline()
                robot.send_signal(signal.SIGINT)
                assert robot.wait(30) == 0
        else:
            done = subprocess.run(line, input=answers, stdout=subprocess.PIPE, **options)
            assert done.returncode == 0, f"{line}\n{done.stdout}{done.stderr}"


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_somewhere(page):
    for path, anchor in re.findall(r"\]\((?!http)([^)#]*)#?([^)]*)\)", page.read_text()):
        target = page.parent / path if path else page
        assert target.exists(), path
        if anchor:
            headings = re.findall(r"(?m)^#+ (.*)", target.read_text().lower())
            assert anchor in [heading.replace(" ", "-").replace("`", "") for heading in headings]


def linked_from(page):
    paths = re.findall(r"\]\((?!http)([^)#]+)", page.read_text())
    return {(page.parent / path).resolve() for path in paths}


def test_the_indexes_lead_to_every_page():
    indexes = {ROOT / "docs/README.md", ROOT / "docs/sr/README.md"}
    listed = set().union(*map(linked_from, indexes))
    assert set(ROOT.glob("docs/**/*.md")) - listed == set()


@pytest.mark.parametrize("page", sorted(ROOT.glob("docs/sr/*.md")), ids=lambda page: page.name)
def test_a_serbian_page_and_its_twin_lead_to_each_other(page):
    twin = (page.parent / re.search(r"\]\((.*?)\)", page.read_text())[1]).resolve()
    assert twin.parent != page.parent
    assert page in linked_from(twin)


def test_the_code_that_the_docs_name_is_there():
    text = "\n".join(page.read_text() for page in PAGES)
    for name in set(re.findall(r"`(robot\.\w+\.[\w.]+)`", text)) - {"robot.example.toml"}:
        assert pkgutil.resolve_name(name)
    files = [path.as_posix() for path in ROOT.glob("[a-z]*/**/*.py")]
    named = set(re.findall(r"`([\w/]+\.py)`", text))
    assert len(named) > 20
    assert {name for name in named if not any(f.endswith(f"/{name}") for f in files)} == set()


def test_the_pages_that_the_product_names_are_there():
    sources = [
        p
        for folder in ("robot", "config", "deploy", "templates")
        for p in ROOT.glob(f"{folder}/**/*.*")
    ]
    text = "\n".join(p.read_text() for p in sources if p.suffix != ".pyc")
    named = set(re.findall(r"docs/[\w/-]+\.md", text))
    assert named
    assert {name for name in named if not (ROOT / name).exists()} == set()


def test_the_changelog_begins_with_this_version():
    assert re.search(r"(?m)^## (.*)", (ROOT / "CHANGELOG.md").read_text())[1] == __version__


def test_every_problem_code_is_worded_and_documented():
    template = (
        (ROOT / "templates/phrases/problems.j2").read_text().partition("{# Problems in a few")[0]
    )
    template += (ROOT / "templates/phrases/conversion.j2").read_text()
    worded = set(re.findall(r'if code == "(\w+)"', template))
    documented = re.findall(
        r"(?m)^\| (`.*?`) \| (?:error|warning|note) \|", (ROOT / "docs/problems.md").read_text()
    )
    assert worded == set(re.findall(r"\w+", " ".join(documented)))
    source = "".join(path.read_text() for path in ROOT.glob("robot/**/*.py"))
    assert set(re.findall(r'(?:NotALog|Problem|\.report)\(\s*"(\w+)"', source)) <= worded


def keys(info):
    for field in getattr(info, "fields", ()):
        yield field.encode_name
        yield from keys(field.type) if field.name != "but_not" else ()
    for inner in [*getattr(info, "types", ()), *filter(None, [getattr(info, "item_type", None)])]:
        yield from keys(inner)


@pytest.mark.parametrize(("kind", "page"), [(Rules, "contest-file"), (Settings, "settings")])
def test_every_key_is_documented(kind, page):
    assert set(keys(msgspec.inspect.type_info(kind))) - named_in(f"docs/{page}.md") == set()


def test_every_command_and_kind_of_letter_is_documented():
    commands = set(re.findall(r"(?m)^    ([a-z]+)\b", build_parser().format_help()))
    kinds = {path.stem for path in ROOT.glob("templates/letters/**/*.j2")}
    assert len(commands) > 10
    assert (commands | kinds) - named_in("docs/commands.md") == set()


@pytest.mark.parametrize("page", ["committee-commands.md", "sr/komande-komisije.md"])
def test_the_guides_show_every_verb(page):
    examples = re.findall(r"(?m)^\| `(.*?)` \|", (ROOT / "docs" / page).read_text())
    assert [plain_commands(example)[0].verb for example in examples] == list(VERBS)


def test_the_example_settings_load():
    assert load_settings(ROOT / "config/robot.example.toml").imap.security == "tls"
