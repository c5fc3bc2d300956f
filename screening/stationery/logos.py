"""Turning an uploaded picture into the small JPEG that documents embed.

A PDF takes a JPEG as it is, while a PNG would be decoded and compressed again for every document. Only the pixels
are kept, so nothing else in the user's file reaches a page or a PDF.
"""

import io
from contextlib import suppress

from django.utils.translation import gettext as _
from PIL import ExifTags, Image, ImageCms, ImageFile, ImageOps, JpegImagePlugin, PngImagePlugin

MAX_LOGO_MB = 10
MAX_LOGO_MEGAPIXELS = 25
PRINTED_PIXELS = (630, 220)
"""The logo's place of 40 by 14 mm, at 400 dots an inch."""
_WORKING_PIXELS = (2000, 2000)
_PAPER_LEVEL = 245
"""The grey level from which a pixel counts as blank paper."""
_ORIENTATION = ExifTags.Base.Orientation
_READERS = {b"\x89PNG\r\n\x1a\n": PngImagePlugin.PngImageFile, b"\xff\xd8\xff": JpegImagePlugin.JpegImageFile}


class LogoError(Exception):
    """Raised when a file cannot be a logo. The message is for the user."""


def too_large_message() -> str:
    return _("The logo is larger than %(limit)d MB. Save it at a smaller size.") % {"limit": MAX_LOGO_MB}


def prepare_logo(content: bytes) -> bytes:
    """Return a PNG or JPEG as an upright sRGB JPEG on white, with its blank margins cut off, or raise `LogoError`."""
    if len(content) > MAX_LOGO_MB * 2**20:
        raise LogoError(too_large_message())
    reader = next((reader for start, reader in _READERS.items() if content.startswith(start)), None)
    if not reader:
        if b"<svg" in content[:2000]:
            raise LogoError(_("An SVG drawing can hold scripts and links, so it is not taken. Export it as PNG."))
        raise LogoError(_("This file is not a PNG or JPEG picture. Save the logo in one of these formats."))
    # Importing WeasyPrint turns this on for the whole process, and half a logo would pass.
    ImageFile.LOAD_TRUNCATED_IMAGES = False
    try:
        picture = reader(io.BytesIO(content))
        if picture.width * picture.height > MAX_LOGO_MEGAPIXELS * 10**6:
            message = _("The logo has %(width)d × %(height)d pixels, more than %(limit)d million. Save it smaller.")
            raise LogoError(message % {"width": picture.width, "height": picture.height, "limit": MAX_LOGO_MEGAPIXELS})
        picture.draft(None, _WORKING_PIXELS)
        logo = _on_white(picture)
        # Only this tag is carried over: Pillow fails on writing a camera's faulty ones back.
        logo.getexif()[_ORIENTATION] = picture.getexif().get(_ORIENTATION, 1)
        logo = ImageOps.exif_transpose(logo)
    # Pillow reports a broken header as a SyntaxError.
    except (OSError, SyntaxError, ValueError) as error:
        raise LogoError(_("The picture is damaged or incomplete. Save it again.")) from error
    inked = logo.convert("L").point(lambda level: 255 * (level < _PAPER_LEVEL)).getbbox()
    if not inked:
        raise LogoError(_("The logo would be invisible on white paper. Choose its version for a light background."))
    logo = logo.crop(inked)
    logo.thumbnail(PRINTED_PIXELS, Image.Resampling.LANCZOS)
    logo.save(jpeg := io.BytesIO(), "JPEG", quality=90, subsampling=0, optimize=True)
    return jpeg.getvalue()


def _on_white(picture: Image.Image) -> Image.Image:
    """Return a new RGB picture with no metadata, of at most `_WORKING_PIXELS`."""
    if picture.mode.startswith("I"):
        # Converting 16-bit grey would clip it to white instead of scaling it.
        clear = picture.info.get("transparency")
        levels = [255 if level == clear else level >> 8 for level in range(2**16)]
        picture = picture.convert("I").point(levels, "L")
        picture.info.clear()
    if picture.mode == "CMYK" and (profile := picture.info.get("icc_profile")):
        with suppress(ImageCms.PyCMSError):
            srgb = ImageCms.createProfile("sRGB")
            picture = ImageCms.profileToProfile(picture, io.BytesIO(profile), srgb, outputMode="RGB") or picture
    picture = picture.convert("RGBA")
    picture.thumbnail(_WORKING_PIXELS)
    paper = Image.new("RGB", picture.size, "white")
    paper.paste(picture, mask=picture)
    return paper
