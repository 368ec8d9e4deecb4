"""The array type that every formula takes and gives."""

import numpy as np
from numpy.typing import NDArray

Array = NDArray[np.float64]
Number = float | Array
