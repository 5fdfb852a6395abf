"""Times PyWavelets' transform of float32 samples: cwt.py FILE RATE_HZ.

Prints the wall and CPU seconds of the transform alone, and the library's version.
"""

import sys
import time

import numpy as np
import pywt


def main(path: str, rate_hz: float) -> None:
    samples = np.fromfile(path, dtype="<f4")
    scales = rate_hz / np.linspace(2, 50, 50)
    wall, cpu = time.perf_counter(), time.process_time()
    pywt.cwt(samples, scales, "cmor1-1", method="fft")
    print(time.perf_counter() - wall, time.process_time() - cpu, pywt.__version__)


if __name__ == "__main__":
    main(sys.argv[1], float(sys.argv[2]))
