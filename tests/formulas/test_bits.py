import numpy as np
import pytest

import pl_nand as nand


@pytest.mark.parametrize(
    "bits",
    [
        "0110",
        " 0 1,1_0\r\n",
        [0, 1, 1, 0],
        (False, True, True, False),
        ["0", "1", "1", "0"],
        [np.int8(0), np.True_, 1.0, 0],
        *(np.array([0, 1, 1, 0], dtype=t) for t in (bool, np.uint8, np.float16, complex)),
    ],
)
def test_bits_as_people_give_them(bits):
    assert nand.NandGraph(bits, 4).bits == (0, 1, 1, 0)


@pytest.mark.parametrize(
    ("bits", "message"),
    [
        ("01 20", "got '2' at position 2"),
        ([0, 0.5], "got 0.5 at position 1"),
        ([0, np.nan], "got nan at position 1"),
        ([0, None], "got None at position 1"),
        ("bit\nNaN\n0\n1\n", "got 'NaN' at position 0"),
        ("011010", "got 6; the nearest lengths are 4 and 8"),
        ("", "at least 2, got 0"),
        (np.eye(2), r"one dimension, got shape \(2, 2\)"),
        ([[0, 1], [1, 0]], "must be flat"),
        (110, "string or a sequence"),
        ({0, 1}, "string or a sequence"),
    ],
)
def test_bad_bits(bits, message):
    with pytest.raises((TypeError, ValueError), match=message):
        nand.NandGraph(bits, 4)


@pytest.mark.parametrize(
    "text",
    [
        "0;1;1;0",
        '"0","1"\r\n"1","0"\r\n',
        "0.0 1.0 1. -0.0",
        "# x\n" + "".join(f"{bit:.18e}\n" for bit in (0, 1, 1, 0)),
        "sep=;\nRun 1 of today\n\nx0;x1;x10;x11\n0;1;1;0;;\n;;;\n",
        "bit\nFALSE\nTRUE # the second\nTrue\nfalse",
        "[0, 1, 1, 0]",
        "0,1\n1,0",
    ],
)
def test_bits_as_programs_write_them(text):
    assert nand.NandGraph(text, 4).bits == (0, 1, 1, 0)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("0.5 1.0", "got '0.5' at position 0"),
        ("10.0 1.0", "got '10.0' at position 0"),
        ("O110\n1011", "got 'O' at position 0"),
        ("l,1,1,0\n1,0,1,1", "got 'l' at position 0"),
        ("0,1\nnote\n1,0", "got 'n' at position 2"),
        ("1,0;0,0", "decimal comma"),
        ('"1,0","0,0"', "decimal comma"),
        ("1,000\n0,000", "decimal comma"),
    ],
)
def test_doubtful_text_is_not_guessed_at(text, message):
    with pytest.raises(ValueError, match=message):
        nand.NandGraph(text, 4)
