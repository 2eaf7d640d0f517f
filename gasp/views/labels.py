"""Where to put short labels so that they cover neither each other nor any marked point."""

import numpy as np

DIRECTIONS = 12
RINGS = (1.0, 1.9, 2.8, 3.7)


def label_offsets(points: np.ndarray, centre: np.ndarray, size: np.ndarray, gap: float) -> np.ndarray:
    """For points in a picture of this size, whose `centre` is marked too. A label is at most `gap` across."""
    turns_rad = np.array(sorted(np.linspace(-np.pi, np.pi, DIRECTIONS, endpoint=False), key=abs))
    taken, offsets = [centre, *points], []
    for point in points:
        angles_rad = np.arctan2(*(point - centre)[::-1]) + turns_rad  # away from the centre first
        choices = np.concatenate(
            [ring * gap * np.column_stack([np.cos(angles_rad), np.sin(angles_rad)]) for ring in RINGS]
        )
        places = point + choices
        room = np.linalg.norm(places[:, None] - np.array(taken), axis=2).min(axis=1)
        room[((places < gap / 2) | (places > size - gap / 2)).any(axis=1)] = 0
        best = np.minimum(room, 0.99 * gap).argmax()
        taken.append(places[best])
        offsets.append(choices[best])
    return np.array(offsets).reshape(-1, 2)
