"""Pictures that say what the lawn is like, place by place."""

import io
import warnings
from typing import Annotated

import numpy as np
from PIL import Image, ImageOps
from pydantic import AfterValidator

from sim.arrays import Bools, Floats
from sim.field.grid import Grid
from vdear.config.attachments import Attachment, InputFile

FORMATS = ("PNG", "JPEG", "BMP", "GIF", "TIFF", "PPM", "WEBP")


def _darkness(picture: Attachment) -> Floats:
    """From 0 (white or transparent) to 1 (black), with row 0 at the bottom."""
    with warnings.catch_warnings():
        warnings.simplefilter("error", Image.DecompressionBombWarning)
        opened = Image.open(io.BytesIO(picture.content), formats=FORMATS)
    image = ImageOps.exif_transpose(opened) or opened
    if image.mode.startswith("I"):
        deep: Floats = 1 - np.asarray(image, np.float64)[::-1].clip(0, 65535) / 65535
        return deep
    grey, opacity = np.moveaxis(np.asarray(image.convert("RGBA").convert("LA"))[::-1], 2, 0)
    darkness: Floats = (1 - grey / 255) * (opacity / 255)
    return darkness


def _readable(picture: Attachment) -> Attachment:
    try:
        _darkness(picture)
    except (Image.DecompressionBombError, Image.DecompressionBombWarning):
        raise ValueError(f"{picture.name} has too many pixels. Scale it down") from None
    except (OSError, ValueError, SyntaxError):
        raise ValueError(f"{picture.name} is not a whole picture. Save it as a PNG") from None
    return picture


Picture = Annotated[InputFile, AfterValidator(_readable)]


def shade(picture: Attachment | None, grid: Grid) -> Floats:
    """The mean darkness of each cell, with the picture stretched over the grid."""
    if picture is None:
        return np.zeros((grid.rows, grid.columns))
    return _over_cells(_darkness(picture), grid)


def covered(picture: Attachment | None, grid: Grid) -> Bools:
    """The cells that hold any dark pixel, so that a thin fence stays closed."""
    if picture is None:
        return np.zeros((grid.rows, grid.columns), bool)
    return _over_cells(_darkness(picture) > 0.5, grid) > 0


def _over_cells(pixels: Floats | Bools, grid: Grid) -> Floats:
    image = Image.fromarray(pixels.astype(np.float32))
    return np.asarray(image.resize((grid.columns, grid.rows), Image.Resampling.BOX), np.float64)
