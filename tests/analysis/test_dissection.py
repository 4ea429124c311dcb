import numpy as np
import pytest
from scipy import sparse
from scipy.spatial import KDTree

from fem_arch.analysis.dissection import Dissection


def network(points, seed):
    """Three unknowns at each point, coupled at random to those of its neighbours."""
    rng = np.random.default_rng(seed)
    near = KDTree(points).query(points, 5)[1]
    links = sparse.coo_array(
        (np.ones(near.size), (np.repeat(np.arange(len(points)), 5), near.ravel()))
    )
    root = sparse.kron(links, np.ones((3, 3)), format="csr")
    root.data = rng.standard_normal(root.nnz)
    return sparse.csr_array(root.T @ root + sparse.eye_array(root.shape[0]))


@pytest.mark.parametrize("kind", ["cloud", "flat", "apart", "grid"])
@pytest.mark.parametrize("cases", [1, 5])
def test_it_solves_as_a_dense_factorisation_does(kind, cases):
    rng = np.random.default_rng(1)
    points = rng.uniform(0, 1, (500, 3)) * (1, 1, kind != "flat")
    points[250:, 0] += 10 * (kind == "apart")
    points = np.indices((8, 8, 8)).reshape(3, -1).T * 1.0 if kind == "grid" else points
    matrix, loads = network(points, 2), rng.standard_normal((3 * len(points), cases))
    buffer = np.getbufsize()
    found = Dissection(matrix, np.arange(len(points)).repeat(3), points).solve(loads)
    assert found == pytest.approx(np.linalg.solve(matrix.toarray(), loads), abs=1e-11)
    assert np.getbufsize() == buffer
    with pytest.raises(np.linalg.LinAlgError):
        Dissection(-matrix, np.arange(len(points)).repeat(3), points)


def test_what_was_in_memory_reaches_no_result(monkeypatch):
    points, empty = np.indices((8, 8, 8)).reshape(3, -1).T * 1.0, np.empty

    def poisoned(shape, dtype=float, **options):
        return np.full(shape, np.nan, **options) if dtype is float else empty(shape, dtype)

    matrix, loads = network(points, 3), np.ones((3 * len(points), 3))
    expected = np.linalg.solve(matrix.toarray(), loads)
    monkeypatch.setattr(np, "empty", poisoned)
    found = Dissection(matrix, np.arange(len(points)).repeat(3), points).solve(loads)
    monkeypatch.undo()
    assert found == pytest.approx(expected, abs=1e-11)
