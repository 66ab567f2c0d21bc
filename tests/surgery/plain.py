"""What a gadget must be, checked with Stim, NumPy and brute force alone."""

import numpy as np
import stim
from algebra.reference import rank
from distance.small_codes import all_vectors

from qmitten.surgery import gadget_schedule, surgery_circuit


def logical(code, text):
    """The operator of a product such as -X0*Y2, from `lx` and `lz`."""
    result = stim.PauliString(code.n) * (-1 if text.startswith("-") else 1)
    nothing = np.zeros(code.n, bool)
    for factor in text.lstrip("-").split("*"):
        x, z = (rows[[int(factor[1:])]].toarray()[0] > 0 for rows in (code.lx, code.lz))
        x = stim.PauliString.from_numpy(xs=x, zs=nothing)
        z = stim.PauliString.from_numpy(xs=nothing, zs=z)
        result *= {"X": x, "Z": z, "Y": 1j * x * z}[factor[0]]
    return result


def assert_measures(gadget, *texts):
    """The merged code has lost one logical qubit for each product, and fixes each at +1."""
    code, checks = gadget.code, list(gadget.merged.checks)
    n = code.n + gadget.ancillas
    assert {len(check) for check in checks} == {n}
    assert max(check.weight for check in checks) == gadget.check_weight
    assert rank([np.concatenate(check.to_numpy()) for check in checks]) == n - code.k + len(texts)
    simulator = stim.TableauSimulator()
    simulator.set_state_from_stabilizers(checks, allow_redundant=True, allow_underconstrained=True)
    for text, members in zip(texts, gadget.outcome_checks, strict=True):
        wanted, product = (
            logical(code, text) + stim.PauliString(gadget.ancillas),
            stim.PauliString(n),
        )
        for member in members:
            product *= checks[member]
        assert product == wanted and simulator.peek_observable_expectation(wanted) == 1


def assert_flows(gadget, *texts):
    """The operation measures each product, and keeps the checks and every commuting logical."""
    code, schedule = gadget.code, gadget_schedule(gadget, effort=0)
    made = surgery_circuit(gadget, basis=None, rounds=2, p=0, schedule=schedule)
    products, nothing = [logical(code, text) for text in texts], stim.PauliString(0)
    flows = [
        stim.Flow(input=product, output=nothing, measurements=records)
        for product, records in zip(products, made.outcome_records, strict=True)
    ]
    kept = [logical(code, f"{letter}{i}") for letter in "XZ" for i in range(code.k)]
    for product in products:
        clashing = [operator for operator in kept if not operator.commutes(product)]
        kept = [operator for operator in kept if operator.commutes(product)]
        kept += [_hermitian(clashing[0] * other) for other in clashing[1:]]
    assert len(kept) == 2 * code.k - len(products)
    for letter, rows in ("X", code.hx), ("Z", code.hz):
        kept += [
            stim.PauliString("".join(letter if bit else "_" for bit in row))
            for row in rows.toarray()
        ]
    for operator in kept:
        records = [r for r, pauli in made.frame_update.items() if not pauli.commutes(operator)]
        flows.append(stim.Flow(input=operator, output=operator, measurements=records))
    assert made.circuit.has_all_flows(flows)
    wrong = stim.Flow(input=-products[0], output=nothing, measurements=made.outcome_records[0])
    assert not made.circuit.has_flow(wrong)


def boundaries(size, edges):
    """The lesser side and the boundary of every vertex set."""
    sets = all_vectors(size)[1:-1]
    cut = sum((sets[:, list(edge)].sum(axis=1) % 2 for edge in edges), np.zeros(len(sets), int))
    return np.minimum(sets.sum(axis=1), size - sets.sum(axis=1)), cut


def meets_cut_condition(size, edges, distance):
    lesser, cut = boundaries(size, edges)
    return bool((cut >= np.minimum(lesser, distance)).all())


def random_product(rng, k):
    qubits = np.sort(rng.permutation(k)[: rng.integers(1, min(k, 4) + 1)])
    return "-" * rng.integers(2) + "*".join(f"{rng.choice(list('XYZ'))}{q}" for q in qubits)


def _hermitian(pauli):
    return pauli * 1j if pauli.sign.imag else pauli
