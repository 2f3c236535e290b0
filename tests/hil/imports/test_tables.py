import datetime
import io
import re
import zipfile

import openpyxl
import pytest
from hypothesis import given
from hypothesis import strategies as st

from hil import InputError
from hil.imports.files import read_file, read_line
from hil.scenario.imported import track_keys

LINE = {
    "length_m": 3200,
    "speed_limits_kmh": [[0, 60], [1250, 100]],
    "gradients_permille": [[0, 0], [500, -12.5]],
}
PLAIN = "Position (m),Speed (km/h),Gradient (‰)\n0,60,0\n500,60,-12.5\n1250,100,-12.5\n3200,,\n"
HEAD = "km;km/h;‰\n"
SPEEDS = [["From (km)", "To (km)", "Speed (km/h)"], [0, 1.25, 60], [1.25, 3.2, 100]]
GRADIENTS = [["m", "Gradient (‰)"], [0, 0], [500, -12.5]]

SAVED = {
    "plain": PLAIN,
    "semicolons and decimal commas": HEAD + "0;60;0\n0,5;60;-12,5\n1,25;100;-12,5\n3,2\n",
    "tabs": PLAIN.replace(",", "\t"),
    "a sep line": "sep=:\n" + PLAIN.replace(",", ":"),
    "a title and empty rows": "Line km 0; speeds in km/h,,\n,,\n\n" + PLAIN.replace("\n", "\n,,\n"),
    "empty cells for no change": HEAD + "0;60;0\n0,5;;-12,5\n1,25;100\n3,2;end\n",
    "thousands points": "m;km/h;‰\n0;60;0\n500;60;-12,5\n1.250;100;-12,5\n3.200\n",
    "thousands commas": PLAIN.replace("1250", '"1,250.0"').replace("3200", '"3,200"'),
    "thousands spaces and ticks": PLAIN.replace("1250", "1\xa0250").replace("3200", "3'200"),
    "km with three decimals": HEAD + "12.400;60;0\n12.900;60;-12.5\n13.650;100;-12.5\n15.600\n",
    "chainage": "Chainage;V (km/h);Slope (mm/m)\n1+000;60;+0\n1+500;;\u221212,5\n2+250;100\n4+200\n",
    "per cent": "pos_m,speed_kmh,gradient_percent\n0,60,0\n500,60,-1.25\n1250,100,-1.25\n3200\n",
    "units in the cells": "Start;Speed;Gradient\n0 m;60 km/h;0%\n500 m;;-1,25 %\n1250 m;100 km/h\n3200 m\n",
    "a row of units": "Position,Speed,Gradient\n[m],[km/h],[‰]\n" + PLAIN.partition("\n")[2],
    "a row of units again": PLAIN.replace("\n", "\nm,-,‰\n", 1),
    "from and to": "von km;bis;VzG km/h;Neigung ‰;Radius (m)\n-0,5;0;60;0;900\n0;0,75;60;-12,5\n0,75;2,7;100;-12,5\n",
    "side by side": "km;km/h;;m;‰\n0;60;;0;0\n1,25;100;;500;-12,5\n3,2\n",
    "one under another": "Speeds\nkm;km/h\n0;60\n1,25;100\n3,2\n\nGradients\nm;‰\n0;0\n500;-12,5\n",
    "places last": "km/h;‰;Station;m\n60;0;Aach;0\n60;-12,5;;500\n100;-12,5;;1250\n;;Zell;3200\n",
    "an acceleration beside": PLAIN.replace("(‰)", "(‰),Deceleration (m/s²)").replace("0,60,0", "0,60,0,0.7"),
    "remarks and a total": PLAIN + "Total,220,\nChecked in May\n",
}


def workbook(*sheets, edit=lambda xml: xml, formats=()):
    book, saved, edited = openpyxl.Workbook(), io.BytesIO(), io.BytesIO()
    for number, rows in enumerate(sheets):
        sheet = book.create_sheet(f"S{number}")
        for row in rows:
            sheet.append(row)
    for cell, number_format in formats:
        sheet[cell].number_format = number_format
    book.save(saved)
    with zipfile.ZipFile(saved) as old, zipfile.ZipFile(edited, "w", zipfile.ZIP_DEFLATED) as new:
        for name in old.namelist():
            new.writestr(name, edit(old.read(name)) if "sheet2" in name else old.read(name))
    return edited.getvalue()


@pytest.mark.parametrize("form", SAVED)
def test_a_table_reads_the_same_however_it_is_laid_out(file, form):
    assert track_keys(read_line(file(SAVED[form]))) == LINE


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-16-le", "cp1252", "cp1250"])
def test_a_table_reads_the_same_in_any_encoding(file, encoding):
    assert track_keys(read_line(file(f"Zürich\n{PLAIN}".replace("\n", "\r\n"), encoding=encoding))) == LINE


def test_speeds_and_gradients_may_be_two_files_or_two_sheets(file):
    two = [file("km;km/h\n0;60\n1,25;100\n3,2\n", "a"), file(workbook(GRADIENTS), "b")]
    assert track_keys(read_line(two)) == track_keys(read_line(file(workbook(SPEEDS, [["Notes"]], GRADIENTS)))) == LINE


def test_a_workbook_gives_cached_results_numbers_as_text_and_per_cent_as_shown(file):
    speeds = [SPEEDS[0], ["0", "1,25", "=30*2"], SPEEDS[2]]
    gradients = [["m", "Gradient"], [0, 0], [500, -0.0125]]

    def cached(xml):
        return re.sub(rb"</f><v ?(/>|></v>)", b"</f><v>60</v>", xml)

    saved = workbook(speeds, gradients, edit=cached, formats=[("B2", "0%"), ("B3", "0.00%")])
    assert track_keys(read_line(file(saved))) == LINE


def test_the_line_is_what_both_tables_describe_and_counts_from_its_start(file):
    line = read_line(file("From km;To km;mph\n10;11;25\n11;14;50\n\nFrom km;To km;%\n11,5;15;1\n"))
    assert track_keys(line) == {
        "length_m": 2500,
        "speed_limits_kmh": [[0, 80.4672]],
        "gradients_permille": [[0, 10]],
    }
    assert line.origin == 11_500
    assert "only from 11500 to 14000 m" in line.notes[1]


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("m;km/h\n0;60\n1.250;80\n", "line 3: 'm' is '1.250', which may be 1.25 or 1250. Write it without"),
        ("Position;km/h\n0;60\n", "line 1: 'Position' names no unit. Add km or m"),
        ("km;Gradient\n0;1\n", "'Gradient' names no unit. Add ‰ or %"),
        ("km;Gefälle ‰\n0;1\n", "may count downhill as positive"),
        ("km;km/h\nm;km/h\n0;60\n", "line 2: has 'm' under 'km'"),
        ("km;Gradient (‰)\n0;1 %\n", "is '1 %', in another unit"),
        ("km,km/h\n0,60\n1,5,80\n", "line 3: has 3 cells under 2 headings. If a comma is a decimal mark"),
        (HEAD + "0;60;0\n1;fast;0\n", "line 3: 'km/h' is 'fast'; give a number"),
        (HEAD + "0;60;0\nl,5;40;0\n", "line 3: 'km' is 'l,5'; give a number"),
        (HEAD + "0;60;0\n;40;0\n", "line 3: 'km' is empty"),
        (HEAD + "0;1e999;0\n", "is '1e999'; give 5 to 600"),
        (HEAD + "2;60;0\n1;60;0\n", "line 3: 'km' is '1', not beyond the row before. Sort"),
        ("from km;to km;km/h\n0;1;60\n1,2;2;80\n", "line 3: 'from km' is '1,2', which leaves a gap of 200 m"),
        ("from km;to km;km/h\n0;1;60\n0,9;2;80\n", "an overlap of 100 m"),
        ("from km;to km;km/h\n0;1;\n1;2;80\n", "line 2: 'km/h' is empty"),
        ("km;Passenger km/h;Freight km/h\n0;120;80\n", "'Freight km/h' gives the speeds again"),
        ("0;60\n1;80\n", "no table. A table needs a row of headings"),
        ("", "is empty"),
        (HEAD + "\n" * 100_001, "limit of 100,000 rows"),
        (b"\xd0\xcf\x11\xe0" + bytes(100), "is an xls workbook"),
        (workbook(SPEEDS)[:900], "is a damaged workbook"),
        (workbook([SPEEDS[0], [0, 1, "=30*2"]]), "sheet S0: row 2: 'Speed (km/h)' is the formula '=30*2', saved"),
        (workbook([SPEEDS[0], [0, datetime.date(2020, 5, 1), 60]]), "'To (km)' is '2020-05-01"),
        (workbook(SPEEDS, edit=lambda xml: xml + b" " * 11_000_000), "unpacks to more than the limit of 10 MB"),
        (workbook(SPEEDS, edit=lambda xml: b'<!DOCTYPE a [<!ENTITY b "c">]>' + xml), "declares XML entities"),
        (workbook(SPEEDS, edit=lambda xml: xml.replace(b'<row r="3"', b'<row r="999999999"')), "100,000 rows"),
    ],
    ids=lambda value: value[:30] if isinstance(value, str) else "xlsx",
)
def test_what_is_wrong_or_ambiguous_is_named_with_its_line(file, content, message):
    with pytest.raises(InputError, match=re.escape(message)):
        read_file(file(content))


cells = st.sampled_from(
    ["", "0", "5", "60", "1.250", "-1,5", "1+000", "7 km", "km", "to m", "km/h", "%", "x", '"', "-"]
)


@given(st.sampled_from([HEAD, "from m;to;km/h;‰\n", ""]), st.lists(st.lists(cells, max_size=4), max_size=4))
def test_any_table_is_read_or_refused(tmp_path_factory, head, rows):
    path = tmp_path_factory.getbasetemp() / "any table"
    path.write_text(head + "\n".join(map(";".join, rows)), "utf-8")
    try:
        line = read_line(path)
    except InputError:
        return
    for profile in filter(None, (line.speed_limits, line.gradients)):
        starts = [start for start, _ in profile]
        assert starts == sorted({0, *starts})
        assert starts[-1] <= line.length
