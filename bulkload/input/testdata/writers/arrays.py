# Writes the NumPy files in this folder:  python3 arrays.py
# They were written by NumPy 1.24.2.
import numpy as np

points = np.array([[1.5, -2, 3], [4, 5, 6.25]])
np.save("float64.npy", points)
np.save("float16.npy", points.astype("<f2"))
np.save("big-endian-fortran.npy", np.asfortranarray(points.astype(">f4")))
np.save("structured.npy", np.array(
    [(7, "Aton", 50.85, 4.35, "2021-03-04T05:06:07.5"), (2**64 - 1, "Bétón", 48.86, -2.35, "1969-12-31T23:59:59")],
    dtype=np.dtype([("id", "u8"), ("name", "U5"), ("lat", "f8"), ("lon", "f8"), ("seen", "M8[ms]")], align=True)))
