"""Reading Stim's circuit and error-model files, and bounding the size of circuits."""

import stim

from qmitten._base.errors import InputError, check_limit, first_line
from qmitten._base.files import PathLike, read_text

MAX_OPERATIONS = 200_000_000
MAX_QUBITS = 1_000_000
MAX_NESTING = 100


def read_circuit(path: PathLike) -> stim.Circuit:
    try:
        circuit = stim.Circuit(_read_source(path))
    except InputError:
        raise
    except (ValueError, IndexError) as error:
        raise InputError(f"{path} is not a Stim circuit: {first_line(error)}") from None
    check_circuit_size(circuit)
    return circuit


def read_error_model(path: PathLike) -> stim.DetectorErrorModel:
    try:
        return stim.DetectorErrorModel(_read_source(path))
    except InputError:
        raise
    except (ValueError, IndexError) as error:
        raise InputError(f"{path} is not a detector error model: {first_line(error)}") from None


def check_circuit_size(circuit: stim.Circuit) -> None:
    """Refuse a circuit that would take too long to unroll, without unrolling it."""
    check_limit("The circuit has {} qubits", circuit.num_qubits, MAX_QUBITS)
    check_limit("With its loops unrolled, the circuit has {} steps", _size(circuit), MAX_OPERATIONS)


def _size(circuit: stim.Circuit) -> int:
    return sum(
        item.repeat_count * (1 + _size(item.body_copy()))
        if isinstance(item, stim.CircuitRepeatBlock)
        else 1 + str(item).count(" ")
        for item in circuit
    )


def _read_source(path: PathLike) -> str:
    text = read_text(path)
    # Stim's parser recurses into each block, and a deep enough file would overflow its stack.
    if text.count("{") > MAX_NESTING:
        depth = 0
        for line in text.splitlines():
            code = line.partition("#")[0]
            depth += code.count("{") - code.count("}")
            check_limit("The file nests its loops {} deep", depth, MAX_NESTING)
    # Stim ends an unclosed tag at a line end, and may not notice the end of the text.
    return text + "\n"
