"""Names for the kinds of numpy array. Importing this imports numpy."""

import numpy as np
from numpy.typing import NDArray

Ints = NDArray[np.int64]
SmallInts = NDArray[np.int32]
Signs = NDArray[np.int8]
Words = NDArray[np.uint64]
Floats = NDArray[np.float64]
Flags = NDArray[np.bool_]
Records = NDArray[np.void]
# Exact whole numbers. Where int64 could overflow the dtype is `object`, and the arithmetic reads the same.
Whole = NDArray[np.int64]
