"""Frames that the browser has painted, as one GIF."""

import io

import numpy as np
import scipy
from PIL import Image

from paretoscope.problems import InputError
from paretoscope.problems.problem import Array

GIF_SIZE = (1280, 600)
FIRST_MS, FRAME_MS, LAST_MS = 600, 100, 2000
EXACT_COLOURS, OTHER_COLOURS = 96, 158


def _picture(png: bytes) -> Image.Image:
    try:
        with Image.open(io.BytesIO(png), formats=["PNG"]) as picture:
            if picture.size == GIF_SIZE:
                return picture.convert("RGB")
    except (OSError, ValueError, SyntaxError, Image.DecompressionBombError):
        pass
    raise InputError("A frame of the animation arrived damaged. Try again.")


def _palette(pictures: list[Image.Image]) -> Array:
    """The commonest colours exactly, so that backgrounds and faint grids survive, and a cover of the rest."""
    sample = Image.fromarray(np.vstack([np.asarray(picture) for picture in pictures]))
    commonest = sorted(sample.getcolors(sample.width * sample.height) or [], reverse=True)[:EXACT_COLOURS]
    cover = sample.quantize(OTHER_COLOURS, Image.Quantize.FASTOCTREE).getpalette() or []
    exact = np.array([colour for _, colour in commonest])
    return np.vstack([exact, np.reshape(cover, (-1, 3))[:OTHER_COLOURS]]).astype(np.uint8)


def _indexed(picture: Image.Image, palette: Array) -> Image.Image:
    """Each pixel as its nearest colour. Pillow's own matching rounds to six bits, which turns white to grey."""
    codes = np.asarray(picture.convert("RGBX")).view("<u4")[..., 0] & 0xFFFFFF
    nearest = np.zeros(1 << 24, np.uint8)
    colours = np.array([colour for _, colour in picture.getcolors(codes.size) or []])
    nearest[colours @ [1, 1 << 8, 1 << 16]] = scipy.spatial.KDTree(palette).query(colours)[1]
    indexed = Image.fromarray(nearest[codes])
    indexed.putpalette(palette.tobytes())
    return indexed


def to_gif(stills: list[bytes]) -> bytes:
    """One palette for all frames and no dithering, so that what stands still does not flicker."""
    palette = _palette([_picture(stills[k]) for k in (0, len(stills) // 2, -1)])
    first, *rest = (_indexed(_picture(still), palette) for still in stills)
    durations = [FIRST_MS, *[FRAME_MS] * (len(rest) - 1), LAST_MS]
    first.save(file := io.BytesIO(), "GIF", save_all=True, append_images=rest, duration=durations, loop=0)
    return file.getvalue()
