import numpy as np
import pytest

from chansim.runner.store import pack, unpack


def test_a_block_comes_back_as_it_was():
    block = {
        "text\n": np.array(["é\n", "bc"]),
        "none": np.array([], str),
        "word": "0.2.0",
        "odd": np.arange(3, dtype=np.uint8),
        "turned": np.arange(6.0).reshape(2, 3).T,
        "empty": np.empty((0, 4), np.complex64),
        "other order": np.arange(3, dtype=">i4"),
    }
    back = unpack(pack(block))
    assert list(back) == list(block)
    for name, array in block.items():
        np.testing.assert_array_equal(back[name], np.asarray(array), strict=True)


def test_objects_are_refused():
    with pytest.raises(TypeError, match="numbers or text"):
        pack({"thing": np.array([{}])})
