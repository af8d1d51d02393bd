"""How an aircraft lies: its attitude from its motion, and directions in its own frame."""

import numpy as np
from numpy.typing import ArrayLike

from flightpaths.arrays import FloatArray

GRAVITY_M_S2 = 9.80665
_SLOWEST_WINGBORNE_M_S = 20.0


def bank_deg(speed_m_s: ArrayLike, turn_rate_deg_s: ArrayLike) -> FloatArray:
    """The roll of a coordinated turn. Both are positive to the right.

    >>> round(float(bank_deg(100, 3)), 1)
    28.1
    """
    return np.degrees(np.arctan(np.multiply(speed_m_s, np.radians(turn_rate_deg_s)) / GRAVITY_M_S2))


def turn_rate_deg_s(speed_m_s: ArrayLike, roll_deg: ArrayLike) -> FloatArray:
    """The rate of a coordinated turn."""
    return np.degrees(np.divide(GRAVITY_M_S2 * np.tan(np.radians(roll_deg)), speed_m_s))


def path_pitch_deg(speed_m_s: ArrayLike, climb_rate_m_s: ArrayLike) -> FloatArray:
    """The pitch of an aircraft that points along its path. A slow one, like a helicopter, stays flatter."""
    return np.degrees(np.arctan2(climb_rate_m_s, np.maximum(speed_m_s, _SLOWEST_WINGBORNE_M_S)))


def velocity_m_s(speed_m_s: ArrayLike, heading_deg: FloatArray, climb_rate_m_s: ArrayLike) -> FloatArray:
    """(N, 3): east, north and up, from the speed over the ground."""
    heading = np.radians(heading_deg)
    velocity = np.empty((3, heading.size))
    velocity[0], velocity[1], velocity[2] = np.sin(heading), np.cos(heading), climb_rate_m_s
    velocity[:2] *= np.asarray(speed_m_s)
    return velocity.T


def body_angles_deg(
    elevation_deg: ArrayLike,
    azimuth_deg: ArrayLike,
    heading_deg: ArrayLike,
    pitch_deg: ArrayLike,
    roll_deg: ArrayLike,
) -> tuple[FloatArray, FloatArray]:
    """A local direction as elevation above the wings and azimuth clockwise from the nose, 0 to 360.

    In a bank of 30° to the right, the right-hand horizon stands 30° above the wing:

    >>> [round(float(angle)) for angle in body_angles_deg(0, 90, 0, 0, 30)]
    [30, 90]
    """
    bearing_deg = np.subtract(azimuth_deg, heading_deg, dtype=float)
    if not (np.count_nonzero(pitch_deg) or np.count_nonzero(roll_deg)):
        zero = np.zeros(np.broadcast(elevation_deg, bearing_deg, pitch_deg, roll_deg).shape)
        return zero + np.asarray(elevation_deg), zero + compass_deg(bearing_deg)
    elevation, bearing = np.radians(elevation_deg), np.radians(bearing_deg)
    pitch, roll = np.radians(pitch_deg), np.radians(roll_deg)
    level, up = np.cos(elevation), np.sin(elevation)
    ahead, right = level * np.cos(bearing), level * np.sin(bearing)
    cos, sin = np.cos(pitch), np.sin(pitch)
    ahead, up = ahead * cos + up * sin, up * cos - ahead * sin
    cos, sin = np.cos(roll), np.sin(roll)
    tilted = direction_deg(right * cos - up * sin, ahead, up * cos + right * sin)
    # Level samples take the short way here too, so that no value depends on its neighbours in the call.
    flat = (pitch == 0) & (roll == 0)
    return np.where(flat, elevation_deg, tilted[0]), np.where(flat, compass_deg(bearing_deg), tilted[1])


def direction_deg(right: FloatArray, ahead: FloatArray, up: FloatArray) -> tuple[FloatArray, FloatArray]:
    """The elevation and the azimuth of a vector, such as one in east, north and up."""
    return elevation_of_deg(right, ahead, up), azimuth_of_deg(right, ahead)


def elevation_of_deg(right: FloatArray, ahead: FloatArray, up: FloatArray) -> FloatArray:
    return np.degrees(np.arctan2(up, np.sqrt(right * right + ahead * ahead)))


def azimuth_of_deg(right: FloatArray, ahead: FloatArray) -> FloatArray:
    return compass_deg(np.degrees(np.arctan2(right, ahead)))


def compass_deg(angle_deg: FloatArray) -> FloatArray:
    """An angle brought between 0 and 360."""
    wrapped_deg: FloatArray = angle_deg - 360 * np.floor(angle_deg / 360)
    return wrapped_deg
