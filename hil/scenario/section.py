"""What every table of an input file has in common: strict keys, kinds of value, and errors that help."""

import re
import tomllib
import unicodedata
from collections.abc import Iterable, Iterator, Mapping
from contextlib import contextmanager
from difflib import get_close_matches
from itertools import pairwise
from typing import Annotated, Any, Final, TypeVar, get_args

from pydantic import AfterValidator, BaseModel, BeforeValidator, ConfigDict, Field, ValidationError
from pydantic_core import ErrorDetails

from hil.errors import InputError

FORMAT: Final = 1
_MOST_ERRORS: Final = 5


class Mistake(ValueError):
    """Raised by a section about one of its keys. The text goes on from the key's name."""

    def __init__(self, key: str, text: str) -> None:
        super().__init__(text)
        self.key = key


@contextmanager
def blamed_on(source: object) -> Iterator[None]:
    """For a `Mistake` that is found after its file was read."""
    try:
        yield
    except Mistake as mistake:
        raise InputError(f"{source}: {mistake.key} {mistake}") from None


class Section(BaseModel):
    model_config = ConfigDict(extra="forbid", frozen=True, allow_inf_nan=False, defer_build=True)


def between(lowest: float, highest: float) -> Any:
    """A number, and not text or a boolean that could be taken for one."""
    return Field(ge=lowest, le=highest, strict=True)


def _lower_case(value: object) -> object:
    return value.strip().lower() if isinstance(value, str) else value


any_case: Final = BeforeValidator(_lower_case)
Flag = Annotated[bool, Field(strict=True)]
Rows = tuple[tuple[float, float], ...]
FileKey = Annotated[None, Field(exclude=True)]
"""A loader has put the file's values in its place. It is declared so that a misspelling finds it."""


def _known_format(number: int) -> int:
    if number != FORMAT:
        cure = "Use a newer etcs-evc." if number > FORMAT else f"Give {FORMAT}."
        raise ValueError(f"is {show(number)}, and this release reads format {FORMAT}. {cure}")
    return number


Format = Annotated[int, Field(strict=True), AfterValidator(_known_format)]


def table(lowest: float, highest: float, *, most_rows: int, first: float | None = 0) -> BeforeValidator:
    """A number, or `[[from, value], ...]` in rising order. The first row starts at `first`, if that is given."""

    def check(value: object) -> object:
        rows = [[first or 0, value]] if _is_number(value) else value
        if not isinstance(rows, list | tuple) or not rows:
            raise ValueError(f"is {show(value)}; give a number, or rows such as [[0, 1.0], [100, 0.9]].")
        if len(rows) > most_rows:
            raise ValueError(f"has {len(rows)} rows, and the limit is {most_rows}. Merge some.")
        for number, row in enumerate(rows, 1):
            if not (isinstance(row, list | tuple) and len(row) == 2 and all(map(_is_number, row))):
                raise ValueError(f"has {show(row)} in row {number}; give two numbers, [from, value].")
            if not abs(row[0]) <= 1e7:
                raise ValueError(f"has row {number} start at {show(row[0])}; give at most 10,000,000.")
            if not lowest <= row[1] <= highest:
                raise ValueError(f"has the value {show(row[1])} in row {number}; give {lowest:g} to {highest:g}.")
        for number, (before, row) in enumerate(pairwise(rows), 2):
            if row[0] <= before[0]:
                raise ValueError(f"has {row[0]:.10g} after {before[0]:.10g} in row {number}; sort them, rising.")
        if first is not None and rows[0][0] != first:
            raise ValueError(f"starts at {rows[0][0]:g}; add a row from {first:g}.")
        return rows

    return BeforeValidator(check)


def _is_number(value: object) -> bool:
    return isinstance(value, int | float) and not isinstance(value, bool)


def show(value: object) -> str:
    """As it would stand in the file, and not at length."""
    try:
        text = str(value).lower() if isinstance(value, bool) else repr(value)
    except ValueError:  # Python prints no integer of thousands of digits
        text = "far too large"
    return text if len(text) <= 60 else f"{text[:57]}..."


def suggestion(word: str, choices: Iterable[str]) -> str:
    known = list(choices)
    close = [choice for choice in known if choice.startswith(f"{word}_")] or get_close_matches(word, known, 1)
    return f"Did you mean {close[0]}?" if close else f"Choose from {', '.join(known)}."


_Model = TypeVar("_Model", bound=Section)


def parse_toml(model: type[_Model], text: str, source: str) -> _Model:
    return validate(model, read_toml(text, source), source)


def read_toml(text: str, source: str) -> dict[str, Any]:
    try:
        return tomllib.loads(text)
    except RecursionError:
        raise InputError(f"{source}: its arrays or tables nest too deeply. Flatten them.") from None
    except ValueError as error:  # the line is not quoted: it may be a secret key, pasted into the wrong file
        raise InputError(f"{source}: is not valid TOML. {error}. {_cure_for(str(error), text)}") from None


def _cure_for(error: str, text: str) -> str:
    """A word processor's spaces and quotes look like the plain ones, so they are named."""
    if where := re.search(r"at line (\d+), column (\d+)", error):
        character = text.split("\n")[int(where[1]) - 1][int(where[2]) - 1 :][:1]
        if not character.isascii():
            name = unicodedata.name(character, "stray character").lower()
            return f"There is a {name} at that place. Type it as plain ASCII."
    return "Mend that line."


def validate(model: type[_Model], document: Mapping[str, Any], source: str) -> _Model:
    try:
        return model.model_validate(with_lower_case_keys(document, source))
    except ValidationError as failure:
        # A misspelt key also leaves one missing, and the misspelling is what to tell.
        errors = sorted(failure.errors(), key=lambda error: error["type"] != "extra_forbidden")
        errors = [error for error in errors if not _lacks_only_its_faulty_entries(error)]
        lines = [f"{source}: {_explain(error, model)}" for error in errors[:_MOST_ERRORS]]
        raise InputError("\n".join(lines)) from None


def _lacks_only_its_faulty_entries(error: ErrorDetails) -> bool:
    return error["type"] == "too_short" and len(error["input"]) >= error["ctx"]["min_length"]


def with_lower_case_keys(value: Any, source: str, depth: int = 0) -> Any:
    if depth > 6:
        return value  # deeper than any key of ours
    if isinstance(value, list):
        return [with_lower_case_keys(item, source, depth + 1) for item in value]
    if not isinstance(value, Mapping):
        return value
    lowered: dict[str, Any] = {}
    for key, item in value.items():
        if str(key).lower() in lowered:
            raise InputError(f"{source}: {key} is given twice, in different letter case. Remove one.")
        lowered[str(key).lower()] = with_lower_case_keys(item, source, depth + 1)
    return lowered


_WANTED: Final = {
    "float_type": "a number, without quotes",
    "finite_number": "a finite number",
    "int_type": "a whole number, without quotes",
    "bool_type": "true or false, without quotes",
    "string_type": "text in quotes",
    "model_type": "a table, under a heading in brackets",
    "dict_type": "a table, under a heading in brackets",
    "tuple_type": "a list; a list of tables has its headings in double brackets",
}


def _explain(error: ErrorDetails, model: type[Section]) -> str:
    location, kind, context = error["loc"], error["type"], error.get("ctx", {})
    key = "".join(f"[{part + 1}]" if isinstance(part, int) else f".{part}" for part in location).lstrip(".")
    if isinstance(cause := context.get("error"), Mistake):
        return f"{key}.{cause.key} {cause}".lstrip(".")
    if kind == "value_error":
        return f"{key} {cause}"
    if kind == "missing":
        return f"{key} is missing. Add it."
    if kind == "extra_forbidden":
        return f"{key} is not a known key. {_where_it_belongs(model, location)}"
    if kind == "too_long":
        return f"{key} has {context['actual_length']} entries, and the limit is {context['max_length']}."
    if kind == "string_too_short" and not error["input"]:
        return f"{key} is empty. Give some text."
    if kind == "none_required":
        return f"{key} cannot be given here. Write out its values instead."
    if kind == "too_short":
        return f"{key} is empty. Give at least {context['min_length']}."
    given = f"{key} is {show(error['input'])}"
    if kind == "float_type" and _is_number(error["input"]):
        return f"{given}; give a smaller number."
    if kind in ("literal_error", "enum"):
        choices = [choice.strip("'") for choice in re.split(r", | or ", context["expected"])]
        return f"{given}. {suggestion(str(error['input']), choices)}"
    if kind in ("greater_than_equal", "less_than_equal"):
        return (
            f"{given}; give at least {context['ge']:,.10g}."
            if "ge" in context
            else f"{given}; give at most {context['le']:,.10g}."
        )
    return f"{given}; give {_WANTED[kind]}." if kind in _WANTED else f"{given}. {error['msg']}."


def _sections(model: type[Section], path: tuple[str, ...] = ()) -> Iterator[tuple[tuple[str, ...], list[str]]]:
    """Each table of a file with its keys."""
    yield path, list(model.model_fields)
    for name, field in model.model_fields.items():
        for inner in (field.annotation, *get_args(field.annotation)):
            if isinstance(inner, type) and issubclass(inner, Section):
                yield from _sections(inner, (*path, name))


def _where_it_belongs(model: type[Section], location: tuple[int | str, ...]) -> str:
    *path, word = (part for part in location if isinstance(part, str))
    sections = dict(_sections(model))
    here = sections.get(tuple(path), [])
    for other, keys in sections.items():
        if word in keys and not get_close_matches(word, here, cutoff=0.85):
            return f"It belongs under [{'.'.join(other)}]." if other else "It belongs above the first heading."
    return suggestion(word, here)
