"""The manual names only what exists: files, headings, commands and options."""

import re
import shlex
from pathlib import Path

import pytest
import typer

from hil.cli import app

ROOT = Path(__file__).parents[1]
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]
CODE = re.compile(r"^```(\w*)\n(.*?)^```", re.MULTILINE | re.DOTALL)

on_every_page = pytest.mark.parametrize("page", PAGES, ids=lambda page: page.stem)


def prose(page):
    return CODE.sub("", page.read_text())


def anchors(page):
    headings = re.findall(r"^#+ (.+)", prose(page), re.MULTILINE)
    return {re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-") for heading in headings}


def links(page):
    for link in re.findall(r"\]\((?!https?:)([^)]+)\)", prose(page)):
        path, _, anchor = link.partition("#")
        yield (page.parent / path).resolve() if path else page, anchor


def test_the_readme_leads_to_every_page():
    assert set(PAGES[1:]) - {path for path, _ in links(PAGES[0])} == set()


@on_every_page
def test_every_link_leads_to_a_file_and_its_heading(page):
    assert [path for path, _ in links(page) if not path.exists()] == []
    assert [(path.name, anchor) for path, anchor in links(page) if anchor and anchor not in anchors(path)] == []


@on_every_page
def test_every_file_of_the_project_that_is_named_exists(page):
    named = re.findall(r"`((?:evc|drivers|hil|native|tests|udev)/[\w/.-]*)`", prose(page))
    assert [path for path in named if not (ROOT / path).exists()] == []


@on_every_page
def test_every_command_has_the_options_that_it_is_given(page):
    shell = "\n".join(block for language, block in CODE.findall(page.read_text()) if language == "sh")
    lines = re.findall(r"(?:^|[&|] )evc ([^#&|>\n]+)", shell, re.MULTILINE) + re.findall(r"`evc ([^`]+)`", prose(page))
    for line in lines:
        command, words = typer.main.get_command(app), shlex.split(line)
        while hasattr(command, "commands") and words and not words[0].startswith("-"):
            command = command.commands[words.pop(0)]
        known = {"--help"} | {name for parameter in command.params for name in parameter.opts}
        assert {word for word in words if word.startswith("--")} <= known, line
