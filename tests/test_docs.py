"""The manual's commands and examples run as written, and what it quotes and links to is there."""

import re
import shlex
import shutil
import tomllib
from pathlib import Path

import pytest

import pmu_planner
from pmu_planner import analysis, structure
from pmu_planner.cli import main
from pmu_planner.cli.options import _OPTIONS

CHECKOUT = Path(__file__).resolve().parents[1]
DOCS = CHECKOUT / "docs"
MANUAL = sorted(DOCS.rglob("*.md"))
PAGES = [*sorted(CHECKOUT.glob("*.md")), CHECKOUT / "sample_grids" / "README.md", *MANUAL]
STUDY = DOCS / "guide" / "worked-study.md"
GUIDES_TO_SCREENS = ("dashboard", "variants", "report", "verifying")
NOT_RUN = ("pmu-planner dashboard", "pmu-planner info winter.zip")
"""A server, and a file that stands for the reader's own."""


def text_of(page):
    return page.read_text(encoding="utf-8")


def blocks(page, language):
    return re.findall(rf"```{language}\n(.*?)```", text_of(page), re.DOTALL)


def examples(page):
    """The internals show only fragments."""
    return [] if page.parent.name == "internals" else blocks(page, "python")


def commands(page):
    """Each command of a page, with the lines of output that are quoted under it."""
    found = []
    for block in blocks(page, "(?:sh|console)"):
        for line in block.replace("\\\n", " ").splitlines():
            if line.startswith(("$ ", "pmu-planner ")):
                found.append((line.removeprefix("$ "), []))
            elif block.startswith("$ "):
                found[-1][1].append(line)
    return [(command, quoted) for command, quoted in found if not command.startswith(NOT_RUN)]


def links(page):
    return re.findall(r"\]\((?!https?:)([^)]+)\)", text_of(page))


def each(pages):
    return pytest.mark.parametrize("page", pages, ids=lambda p: f"{p.parent.name}/{p.name}")


@pytest.fixture
def beside_the_samples(tmp_path, monkeypatch):
    shutil.copytree(CHECKOUT / "sample_grids", tmp_path / "sample_grids")
    monkeypatch.chdir(tmp_path)


@each([page for page in PAGES if examples(page)])
def test_examples_run(page, beside_the_samples):
    names = {}
    for example in examples(page):
        exec(example, names)
    assert len(names) > 1


@each([page for page in PAGES if commands(page)])
def test_commands_print_what_is_quoted(page, beside_the_samples, capsys):
    for command, quoted in commands(page):
        program, *arguments = shlex.split(command, comments=True)
        assert (program, main(arguments)) == ("pmu-planner", 0), command
        printed = capsys.readouterr().out
        for line in quoted:
            pattern = ".*".join(map(re.escape, line.split("...")))
            # A column's width depends on rows that are not quoted.
            pattern = re.sub(r"(\\ ){2,}", " +", pattern)
            assert re.search(f"^{pattern}$", printed, re.MULTILINE), f"{command}\n{printed}"


def test_the_worked_study_quotes_its_inputs_truly():
    (table,) = blocks(STUDY, "csv")
    header, *rows = text_of(CHECKOUT / "sample_grids" / "two_areas_sites.csv").splitlines()
    special = [row for row in rows if not row.endswith(",,,")]
    assert sorted(table.splitlines()) == sorted([header, *special])
    prose = re.sub(r"```.*?```", "", text_of(STUDY), flags=re.DOTALL)
    prices = {price.replace(",", "") for price in re.findall(r"\d+,\d{3}", prose)}
    assert prices == set(re.findall(r"-cost (\d+)", text_of(STUDY)))


def test_the_table_of_rules_agrees_with_the_command_below_it():
    text = text_of(DOCS / "guide" / "rules.md")
    counts = re.findall(r"^\| `([\w-]+)` .* (\d+) \|$", text, re.MULTILINE)
    assert len(counts) == len(pmu_planner.Rule)
    assert sorted(counts) == sorted(re.findall(r"([\w-]+) (\d+) \(proved\)", text))


def test_the_reference_names_every_flag_and_all_that_is_public():
    pages = ("options.md", "command-line.md", "library.md")
    text = " ".join(text_of(DOCS / "reference" / name) for name in pages)
    public = [*_OPTIONS, *pmu_planner.__all__, *analysis.__all__, *structure.__all__]
    assert set(public) - set(re.findall(r"[\w-]+", text)) == set()


def test_the_map_of_packages_has_the_order_that_is_enforced():
    settings = tomllib.loads(text_of(CHECKOUT / "pyproject.toml"))
    _, *layers = settings["tool"]["importlinter"]["contracts"][0]["layers"]
    order = text_of(DOCS / "internals" / "packages.md").split("\n## ")[1]
    rows = re.findall(r"^\| (`.+?`) \|", order, re.MULTILINE)
    assert [row.replace("`", "").replace(",", " :") for row in rows] == layers


def anchors(page):
    headings = re.findall(r"^#+ (.*)", text_of(page), re.MULTILINE)
    return {re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-") for heading in headings}


@each(PAGES)
def test_links_lead_somewhere(page):
    for link in links(page):
        path, _, anchor = link.partition("#")
        target = page.parent / path if path else page
        assert target.exists(), link
        assert not anchor or anchor in anchors(target), link


def test_every_page_is_listed_and_every_picture_is_shown():
    def targets(page):
        return {(page.parent / link.partition("#")[0]).resolve() for link in links(page)}

    assert set(MANUAL) <= targets(CHECKOUT / "README.md")
    assert set((DOCS / "images").iterdir()) <= set().union(*map(targets, PAGES))


@each([STUDY, *(DOCS / "guide" / f"{name}.md" for name in GUIDES_TO_SCREENS)])
def test_the_controls_that_are_named_exist(page):
    files = (CHECKOUT / "pmu_planner" / "ui").rglob("*")
    source = " ".join(text_of(file) for file in files if file.suffix in (".py", ".js", ".html"))
    labels = re.findall(r"\*\*([^*]+)\*\*", " ".join(text_of(page).split()))
    assert labels
    assert [label for label in labels if label.removesuffix(" …") not in source] == []


def test_the_manual_shows_the_programme_that_is_written():
    plan = pmu_planner.solve(pmu_planner.load_grid("case14"), "zero-injection")
    assert blocks(DOCS / "guide" / "verifying.md", "lp") == [analysis.verify(plan).lp()]
