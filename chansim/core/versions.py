"""The release's version, and that of each format in which it stores something."""

VERSION = "0.2.0"

TAPS_FORMAT = 2
"""2 adds the run, the mean powers to which noise refers, and several antennas."""
WEATHER_FORMAT = 1
SIGMF_FORMAT = 1
"""Of the keys that a faded recording has in the `chansim` namespace."""
RESULT_FORMAT = 1
"""Of a result's JSON and tables."""
STORE_FORMAT = 2
"""Of a study's blocks. 2 compresses them by Zstandard, where 1 has .npz files."""


def is_earlier(version: str, than: str = VERSION) -> bool:
    """
    >>> is_earlier("0.9.1", "0.10.0")
    True
    """
    return [int(part) for part in version.split(".")] < [int(part) for part in than.split(".")]
