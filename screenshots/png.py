"""A PNG of 256 colours, which is about a third of the size that the browser gives."""

import struct
import zlib

import numpy as np
from numpy.typing import NDArray

Pixels = NDArray[np.uint8]  # rows, columns, and red, green and blue
_COLOURS = 256


def palette_png(pixels: Pixels) -> bytes:
    palette, indices = _quantised(pixels)
    height, width = indices.shape
    rows = np.pad(indices, ((0, 0), (1, 0)))  # each begins with its filter: none
    chunks = {
        b"IHDR": struct.pack(">IIBBBBB", width, height, 8, 3, 0, 0, 0),
        b"PLTE": palette.tobytes(),
        b"IDAT": zlib.compress(rows.tobytes(), 9),
        b"IEND": b"",
    }
    return b"\x89PNG\r\n\x1a\n" + b"".join(
        struct.pack(">I", len(data)) + kind + data + struct.pack(">I", zlib.crc32(kind + data))
        for kind, data in chunks.items()
    )


def _quantised(pixels: Pixels) -> tuple[Pixels, NDArray[np.uint8]]:
    """Each next colour is the one whose pixels are worst served so far, so flat areas stay exact."""
    packed = pixels.reshape(-1, 3) @ np.array([1 << 16, 1 << 8, 1])
    _, first, inverse, counts = np.unique(packed, return_index=True, return_inverse=True, return_counts=True)
    colours = pixels.reshape(-1, 3)[first].astype(np.int64)
    error, nearest = np.full(len(colours), 1 << 20), np.zeros(len(colours), np.uint8)
    palette: list[int] = []
    while len(palette) < _COLOURS and error.any():
        chosen = int(np.argmax(error * counts))
        distance = np.square(colours - colours[chosen]).sum(axis=1)
        nearest[distance < error] = len(palette)
        error = np.minimum(error, distance)
        palette.append(chosen)
    return colours[palette].astype(np.uint8), nearest[inverse].reshape(pixels.shape[:2])
