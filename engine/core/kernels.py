"""How Numba compiles our search kernels. These options halve the time that the first compilation takes.

Pass a helper `np.int64(0)` in place of a bare constant, or it is compiled once more for that constant.
"""

from __future__ import annotations

from typing import Any

import numba

njit: Any = numba.njit  # its type hints omit the options below
kernel: Any = njit(cache=True, nogil=True, error_model="numpy", no_cfunc_wrapper=True)
# Called only from kernels, and allocates nothing, so it needs neither wrappers nor reference counts.
helper: Any = njit(error_model="numpy", no_cpython_wrapper=True, no_cfunc_wrapper=True, _nrt=False)
# Promising that all numbers are finite lets the compiler vectorise a loop.
FINITE = {"nnan", "ninf", "nsz"}
vector_kernel: Any = njit(cache=True, nogil=True, error_model="numpy", no_cfunc_wrapper=True, fastmath=FINITE)
vector_helper: Any = njit(
    error_model="numpy", no_cpython_wrapper=True, no_cfunc_wrapper=True, _nrt=False, fastmath=FINITE
)
