"""Write the binary fixtures of this folder with NumPy and SciPy.

They show that the readers agree with those libraries. Each holds the tensor
A[i, j, k] = 9i + 3j + k + 1, or the matrix of its first slice.
"""

import numpy as np
import scipy.io
import scipy.sparse

A = np.arange(1.0, 28).reshape(3, 3, 3)
R = A.reshape(3, 9, order="F")

np.save("fortran.npy", np.asfortranarray(A))
np.save("half.npy", A.astype(">f2"))
np.save("unfolding.npy", np.ascontiguousarray(R))
np.savez_compressed("several.npz", A=A.astype("i2"), M=A[0], v=A[0, 0], note="text")
scipy.sparse.save_npz("parts.npz", scipy.sparse.csr_matrix(A[0]))

variables = {
    "A": A,
    "single": A.astype("f4"),
    "bytes": A.astype("u1"),
    "R": R,
    "sparse_R": scipy.sparse.csc_matrix(R),
    "M": A[0],
    "mask": A[0] > 4,
    "sparse_mask": scipy.sparse.csc_matrix(A[0] > 4),
    "complex": A + 1j,
    "record": {"A": A},
    "text": "abc",
}
scipy.io.savemat("plain.mat", variables)
scipy.io.savemat("compressed.mat", variables, do_compression=True)
scipy.io.savemat("one.mat", {"alpha": 0.85, "A": A, "v": A[0, 0], "text": "abc"}, do_compression=True)
scipy.io.savemat("version4.mat", {"M": A[0]}, format="4")
