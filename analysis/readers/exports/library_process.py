"""A script: a MATLAB or BIOPAC file on standard input, and its arrays and texts pickled on standard output.

Both libraries trust the sizes in the file. One damaged byte can make them crash the interpreter, loop or allocate
without bound, so they run in a process of their own with a cap on memory.
"""

import contextlib
import io
import pickle
import sys
import warnings
from collections.abc import Iterator
from typing import Any

import numpy as np

TOO_LARGE = 3
_MAX_VARIABLES, _MAX_DEPTH = 20_000, 8
_EXACT_SIZE = 1_000_000
"""A larger array is a waveform, which is sent in single precision unless it holds a clock."""


def matlab_variables(file: Any) -> dict[str, Any]:
    """Return each numeric array, text and list of texts by its path, such as `Data.RR` or `Channels{1}.unit`."""
    from scipy.io import loadmat

    # SciPy only warns of a variable that it cannot read, and goes on without it.
    warnings.filterwarnings("error", "Unreadable variable")
    loaded = loadmat(file, squeeze_me=True, struct_as_record=False)
    file.close()
    found = {}
    for name in [name for name in loaded if not name.startswith("__")]:
        for path, value in _leaves(name, loaded.pop(name), 0):
            found[path] = value
            if len(found) > _MAX_VARIABLES:
                raise MemoryError
    return found


def _leaves(path: str, value: Any, depth: int) -> Iterator[tuple[str, Any]]:
    if depth > _MAX_DEPTH:
        return
    if hasattr(value, "_fieldnames"):
        for name in value._fieldnames:
            yield from _leaves(f"{path}.{name}", getattr(value, name), depth + 1)
        return
    array = np.asarray(value)
    if array.dtype.kind in "iuf" and array.size and array.ndim <= 2:
        yield path, _compact(array.T if array.ndim == 2 and array.shape[0] < array.shape[1] else array)
    elif array.dtype.kind in "UO" and array.size and all(isinstance(item, str) for item in array.flat):
        yield path, [str(item).strip() for item in array.flat[:1000]]
    elif array.dtype.kind == "O" and array.ndim:
        if all(isinstance(item, int | float) for item in array.flat):
            yield from _leaves(path, array.astype(np.float64), depth + 1)
        else:
            for number, item in enumerate(array.flat, 1):
                yield from _leaves(f"{path}{{{number}}}", item, depth + 1)


def _compact(array: Any) -> Any:
    # A signalling NaN would make every later sum warn.
    if array.dtype.kind == "f" and np.isnan(array).any():
        array = np.where(np.isnan(array), np.nan, array)
    if array.size <= _EXACT_SIZE or array.itemsize <= 4 or (np.diff(array[:1000], axis=0) > 0).all(axis=0).any():
        return array
    return array.astype(np.float32)


def biopac_graph(file: io.BytesIO) -> dict[str, Any]:
    """Return the channels, and for each appended segment its start in seconds and the time at which it began."""
    import bioread

    graph = bioread.read(file)
    file.close()
    channels = [
        (one.name, one.units, one.samples_per_second, _compact(one.raw_data), one.raw_scale_factor, one.raw_offset)
        for one in graph.channels
    ]
    # Before version 4 a marker has no type, only its text.
    segments = [
        (marker.time_index, marker.date_created_utc)
        for marker in graph.event_markers or ()
        if marker.type_code == "apnd" or (marker.type_code is None and marker.text.startswith("Segment"))
    ]
    return {"channels": channels, "segments": segments}


def main(format: str, max_memory_bytes: int) -> int:
    if sys.platform != "win32":
        import resource

        with contextlib.suppress(ValueError, OSError):
            resource.setrlimit(resource.RLIMIT_CORE, (0, 0))
            resource.setrlimit(resource.RLIMIT_AS, (max_memory_bytes, max_memory_bytes))
    load = matlab_variables if format == "MATLAB" else biopac_graph
    try:
        pickle.dump(load(io.BytesIO(sys.stdin.buffer.read())), sys.stdout.buffer, protocol=5)
    except MemoryError:
        return TOO_LARGE
    return 0


if __name__ == "__main__":
    sys.exit(main(sys.argv[1], int(sys.argv[2])))
