import io

import numpy as np
import pytest
from PIL import Image, ImageCms, ImageFile

from screening.stationery.logos import LogoError, prepare_logo
from tests.stationery.papers import BLUE, encoded, logo


def prepared(content):
    return Image.open(io.BytesIO(prepare_logo(content)))


def flat(mode, colour, size=(40, 20)):
    return Image.new(mode, size, colour)


@pytest.mark.parametrize(
    ("content", "colour"),
    [
        pytest.param(encoded(flat("RGB", BLUE), "JPEG", progressive=True), BLUE, id="progressive"),
        pytest.param(encoded(flat("RGBA", (0, 0, 0, 128))), (127, 127, 127), id="half transparent"),
        pytest.param(encoded(flat("LA", (0, 128))), (127, 127, 127), id="grey and half transparent"),
        pytest.param(encoded(flat("RGB", BLUE).quantize()), BLUE, id="palette"),
        pytest.param(encoded(flat("1", 0)), (0, 0, 0), id="one bit"),
        pytest.param(encoded(flat("I;16", 100 * 257)), (100, 100, 100), id="16 bits"),
        pytest.param(encoded(flat("CMYK", (0, 255, 255, 0)), "JPEG"), (255, 0, 0), id="CMYK"),
        pytest.param(encoded(flat("CMYK", (0, 255, 255, 0)), "JPEG", icc_profile=b"?"), (255, 0, 0), id="bad profile"),
    ],
)
def test_any_kind_of_picture_keeps_its_colour_on_white(content, colour):
    picture = prepared(content)
    assert (picture.format, picture.mode, picture.size) == ("JPEG", "RGB", (40, 20))
    assert picture.getpixel((20, 10)) == pytest.approx(colour, abs=4)


@pytest.mark.parametrize("mode", ["P", "I;16"])
def test_a_transparent_colour_becomes_paper_and_blank_margins_are_cut_off(mode):
    picture = flat(mode, 0, (100, 100))
    picture.paste(flat(mode, 1, (30, 10)), (5, 5))
    if mode == "P":
        picture.putpalette([0, 0, 0, *BLUE])
    assert prepared(encoded(picture, transparency=0)).size == (30, 10)


def test_a_photograph_is_turned_upright_and_loses_its_metadata():
    picture, exif = flat("RGB", "black"), Image.Exif()
    picture.paste("red", (0, 0, 20, 20))
    exif[0x0112], exif[0x013B] = 6, "https://author.example"  # Its left edge is the top; and the artist.
    profile = ImageCms.ImageCmsProfile(ImageCms.createProfile("sRGB")).tobytes()
    content = encoded(picture, "JPEG", exif=exif, comment="https://comment.example", icc_profile=profile)
    upright = prepared(content.replace(b"\x01\x3b\x00\x02", b"\x01\x00\x00\x02"))  # A text as the width.
    assert upright.size == (20, 40)
    assert upright.getpixel((10, 5)) == pytest.approx((255, 0, 0), abs=12)
    assert b"example" not in prepare_logo(content + b"<script src=//tail.example>")


def test_a_large_logo_is_made_small():
    noise = np.random.default_rng(0).integers(0, 200, (1000, 3000, 3), dtype=np.uint8)
    jpeg = prepare_logo(encoded(Image.fromarray(noise), "JPEG"))
    assert Image.open(io.BytesIO(jpeg)).size == (630, 210)
    assert len(jpeg) < 100_000


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        pytest.param(b'<?xml version="1.0"?><svg xmlns="http://www.w3.org/2000/svg"/>', "An SVG", id="SVG"),
        pytest.param(encoded(flat("RGB", BLUE), "GIF"), "not a PNG or JPEG", id="GIF"),
        pytest.param(b"%PDF-1.7", "not a PNG or JPEG", id="PDF"),
        pytest.param(logo()[:900], "damaged", id="cut short"),
        pytest.param(prepare_logo(logo())[:-3000], "damaged", id="JPEG cut short"),
        pytest.param(logo()[:12], "damaged", id="cut in the header"),
        pytest.param(b"\xff\xd8\xff" + bytes(50), "damaged", id="no JPEG after its start"),
        pytest.param(logo("white"), "invisible on white", id="white"),
        pytest.param(encoded(flat("1", 0, (5001, 5000))), "5001 × 5000 pixels, more than 25 million", id="pixels"),
    ],
)
def test_what_cannot_be_a_logo_is_refused_with_the_cause(content, cause, monkeypatch):
    monkeypatch.setattr(ImageFile, "LOAD_TRUNCATED_IMAGES", True)  # As WeasyPrint leaves it.
    with pytest.raises(LogoError, match=cause):
        prepare_logo(content)


def test_a_logo_may_have_ten_megabytes_and_no_more():
    padded = logo().ljust(10 * 2**20, b"\0")
    assert prepare_logo(padded) == prepare_logo(logo())
    with pytest.raises(LogoError, match="larger than 10 MB"):
        prepare_logo(padded + b"\0")
