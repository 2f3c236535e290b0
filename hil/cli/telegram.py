"""`evc telegram`."""

from typing import Annotated

import typer

from hil.cli.telegram_io import AsJson, Fields, Hex, blaming, print_fields, read_hex, read_pairs

app = typer.Typer(help="Decode, encode, shape and deshape Eurobalise telegrams.", no_args_is_help=True)


@app.command()
def decode(telegram: Hex, as_json: AsJson = False) -> None:
    """Print the fields of a telegram, given as user data or as shaped."""
    from evc import language
    from evc.language import shaping

    source, data = read_hex(telegram)
    with blaming(source):
        decoded = language.decode(shaping.deshape(data) if len(data) in language.raw.SHAPED_BYTES else data)
    print_fields(decoded, as_json)


@app.command()
def encode(
    fields: Fields,
    short: Annotated[bool, typer.Option("--short", help="Make a short telegram (210 bits, not 830).")] = False,
) -> None:
    """Print the user data for these fields. L_PACKET may be left out."""
    from evc import language

    source, pairs = read_pairs(fields)
    with blaming(source):
        print(language.encode(pairs, long=not short).hex().upper())


@app.command()
def shape(user_data: Hex) -> None:
    """Print the telegram as a balise sends it (SUBSET-036 4.3)."""
    from evc.language import shaping

    source, data = read_hex(user_data)
    with blaming(source):
        print(shaping.shape(data).hex().upper())


@app.command()
def deshape(
    shaped: Hex,
    check: Annotated[bool, typer.Option("--check", help="Also demand every condition that binds an encoder.")] = False,
) -> None:
    """Print the user data of a shaped telegram, upright or inverted."""
    from evc.language import shaping

    source, data = read_hex(shaped)
    with blaming(source):
        if check:
            shaping.check(data)
        print(shaping.deshape(data).hex().upper())
