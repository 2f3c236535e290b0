"""Every small change to the C: each operator below, at every place where it applies.

Left alone are the public headers, which only declare, and the list of annex B2, which is not an expression.
"""

import re
from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path
from textwrap import shorten
from typing import NamedTuple

import tree_sitter_c
from tree_sitter import Language, Node, Parser

PARSER = Parser(Language(tree_sitter_c.language()))
CONTEXT_WORDS = 3

COMPARISONS = {"<": "<= >=", "<=": "< >", ">": ">= <=", ">=": "> <", "==": "!=", "!=": "=="}
ARITHMETIC = {"+": "-", "-": "+", "*": "/", "/": "*", "%": "/", "&": "|", "|": "&", "^": "|", "<<": ">>", ">>": "<<"}
OPERATORS = {
    **COMPARISONS,
    **ARITHMETIC,
    **{f"{old}=": f"{new}=" for old, new in ARITHMETIC.items()},
    **{"&&": "||", "||": "&&", "++": "--", "--": "++"},
}
OPPOSITES = {"true": "false", "false": "true", "lesser": "greater", "greater": "lesser"}
STATEMENTS = {"expression_statement", "break_statement", "continue_statement"}
ZEROS = {"EVC_OK", "BALISE_OK"}
INTEGER = re.compile(r"(0x[0-9A-F]+|-?\d+)(u?)")


@dataclass(frozen=True, slots=True)
class Mutant:
    path: Path
    line: int
    name: str
    """The file, the function and the words around the change, so that it outlasts edits elsewhere."""
    source: str


class Edit(NamedTuple):
    start: int
    end: int
    new: str


def text_of(node: Node | None) -> str:
    return node.text.decode() if node and node.text else ""


def near(number: str) -> list[str]:
    """An integer one up and one down; a real number a tenth up and down, or 1 and -1 for zero."""
    if integer := INTEGER.fullmatch(number):
        return [f"{int(integer[1], 0) + step}{integer[2]}" for step in (1, -1)]
    value = float(number)
    return [repr(float(f"{each:.6g}")) for each in ((1.1 * value, 0.9 * value) if value else (1, -1))]


def is_tested(node: Node, parent: Node) -> bool:
    """Whether this is a whole condition, and not one that another operator negates already."""
    holder = parent.parent if parent.type == "parenthesized_expression" else parent
    condition = holder.child_by_field_name("condition") if holder else None
    operator = text_of(node.child_by_field_name("operator"))
    is_whole = node.is_named and node.type != "parenthesized_expression" and condition in (node, parent)
    return is_whole and operator not in (*COMPARISONS, "!")


def replacements(node: Node, parent: Node) -> Iterator[str]:
    text = text_of(node)
    if node == parent.child_by_field_name("operator"):
        if parent.type == "unary_expression":
            yield ""
        elif parent.type != "pointer_expression":
            yield from OPERATORS.get(text, "").split()
    elif node.type == "number_literal":
        yield from near(text)
    elif text in OPPOSITES and not node.children and parent.type != "function_declarator":
        yield OPPOSITES[text]
    elif node.type in STATEMENTS and parent.type != "translation_unit":
        yield ";"
    elif node.type == "return_statement" and parent.parent and parent.parent.type != "function_definition":
        yield ";"  # an early one
    elif parent.type == "return_statement" and node.is_named and text != "NULL":
        yield "1" if text in ZEROS else "0"
    if is_tested(node, parent):
        yield f"!({text})"


def edits(node: Node, offset: int = 0) -> Iterator[Edit]:
    for child in node.children:
        if child.type == "preproc_arg":
            yield from macro_edits(child)
        else:
            yield from (
                Edit(child.start_byte + offset, child.end_byte + offset, new) for new in replacements(child, node)
            )
            yield from edits(child, offset)


def macro_edits(body: Node) -> Iterator[Edit]:
    """The parser takes the body of a macro as plain text, so it is parsed again as an initialiser."""
    before = "int x[] = {"
    tree = PARSER.parse(f"{before}{text_of(body)}}};".encode())
    if not tree.root_node.has_error:
        yield from edits(tree.root_node, body.start_byte - len(before))


def defined_by(node: Node) -> str:
    """The name of a function, a table or a macro."""
    while inner := node.child_by_field_name("declarator") or node.child_by_field_name("name"):
        node = inner
    return text_of(node) if not node.children else node.type


def described(source: str, edit: Edit) -> str:
    before = source[: edit.start].rpartition("\n")[2].lstrip().split(" ")[-CONTEXT_WORDS - 1 :]
    after = source[edit.end :].partition("\n")[0].partition("/*")[0].rstrip().split(" ")[: CONTEXT_WORDS + 1]
    old = shorten(source[edit.start : edit.end], 70, placeholder=" …")
    new = "nothing" if edit.new in ("", ";") else "its negation" if edit.new.startswith("!(") else edit.new
    return f"{' '.join(before)}«{old} → {new}»{' '.join(after)}".strip()


def mutants_of(path: Path) -> Iterator[Mutant]:
    source = path.read_text(encoding="ascii")  # so that the parser's offsets are those of the string
    root = PARSER.parse(source.encode()).root_node
    seen: Counter[str] = Counter()
    for edit in edits(root):
        definition = next(node for node in root.children if node.end_byte > edit.start)
        name = f"{path.name} {defined_by(definition)}: {described(source, edit)}"
        seen[name] += 1
        yield Mutant(
            path,
            source.count("\n", 0, edit.start) + 1,
            name if seen[name] == 1 else f"{name} ({seen[name]})",
            f"{source[: edit.start]} {edit.new} {source[edit.end :]}",
        )
