import datetime
import itertools
import random

import networkx as nx
import numpy as np
import pandas as pd
import pytest
import scipy.sparse

import eigentrace

pytestmark = pytest.mark.filterwarnings("ignore::eigentrace.Notice")

TEAMS = {"t1": ["ann", "bo", "cy"], "t2": ["cy", "di", "ed"]}
# Two triples that share a node: λ³ = 2, and the shared node scores λ times as much as the others.
LAMBDA = 2 ** (1 / 3)
MEMBERS = [(team, person) for team, people in TEAMS.items() for person in people]


class XgiStandIn:
    """The part of xgi.Hypergraph's public interface that the package uses."""

    class Edges(dict):
        def members(self, dtype):
            return dtype((edge, set(TEAMS[edge])) for edge in self)

    def __init__(self, **attributes):
        self.nodes, self.edges = ["ann", "bo", "cy", "di", "ed", "alone"], self.Edges({edge: attributes for edge in TEAMS})


def assert_two_triples(r, shared="cy", weight=1):
    scores = [score for score in r.centrality.values() if score > 0]
    assert r.eigenvalues == pytest.approx([weight * LAMBDA])
    assert next(iter(r.centrality)) == shared
    assert scores == pytest.approx([LAMBDA * scores[1]] + [scores[1]] * 4)


@pytest.mark.parametrize("data, options, weight", [
    (list(TEAMS.values()), {}, 1),
    ([set(team) for team in TEAMS.values()], {"weights": np.array([3, 3])}, 3),
    ((tuple(team) for team in TEAMS.values()), {}, 1),
    (TEAMS, {"weights": {"t2": 0.5, "t1": 0.5}}, 0.5),
    ({**TEAMS, "pair": ["ann", "bo"]}, {"size": (3, None)}, 1),
    ({frozenset(team): 2 for team in TEAMS.values()}, {}, 2),
    (pd.Series(TEAMS), {}, 1),
    (MEMBERS, {"format": "members"}, 1),
    ({"ann": [1], "bo": [1], "cy": [1, 2], "di": [2], "ed": [2]}, {"dual": True}, 1),
    (pd.DataFrame(MEMBERS), {}, 1),
    (pd.DataFrame(MEMBERS, columns=["paper", "author"]), {}, 1),
    (pd.DataFrame(MEMBERS, columns=["edge_id", "node_id"])[["node_id", "edge_id"]], {}, 1),
    (pd.DataFrame(MEMBERS, columns=["g", "p"]).assign(year=2020, w=2.5)[["year", "p", "w", "g"]], {"columns": ["g", "p"], "weights": "w"}, 2.5),
    (pd.DataFrame({"title": list(TEAMS), "authors": map(";".join, TEAMS.values())}), {"columns": ["authors"], "split": ";"}, 1),
    (pd.crosstab(*np.array(MEMBERS).T[::-1]), {"format": "incidence"}, 1),
    (XgiStandIn(), {}, 1),
    (XgiStandIn(weight=4), {}, 4),
])
def test_forms_of_one_hypergraph(data, options, weight):
    assert_two_triples(eigentrace.h(data, **options), weight=weight)


@pytest.mark.parametrize("kind", [np.array, scipy.sparse.csr_matrix])
def test_incidence_matrix_numbers_nodes_from_zero(kind):
    incidence = np.array([[1, 0], [1, 0], [1, 1], [0, 1], [0, 1]])
    assert_two_triples(eigentrace.h(kind(incidence), format="incidence"), shared=2)
    assert_two_triples(eigentrace.h(kind(incidence.T), format="incidence", dual=True), shared=2)


AWKWARD_KEYS = [
    1, "1", "01", "1.0", 1.5, -3, 10 ** 30, (0, 1), "(0, 1)", frozenset({1}), "", " a", "a", "A", "a\tb", "a\nb", '"q"', "#tag", "%x", "NA", "nan",
    "é", "e\u0301", "\udc80", "x" * 5000, "x" * 5001, b"a", datetime.date(2020, 1, 2), object(), "=A1", "weight", "next", "a,b", "a;b",
]


@pytest.mark.parametrize("seed", range(3))
def test_keys_of_any_type_come_back(seed):
    keys = random.Random(seed).sample(AWKWARD_KEYS, len(AWKWARD_KEYS))
    path = list(zip(keys, keys[1:]))
    want = np.sin(np.pi * np.arange(1, len(keys) + 1) / (len(keys) + 1))
    table = pd.DataFrame([(k, node) for k, edge in enumerate(path) for node in edge], columns=["edge", "node"])
    for data in (path, table, nx.Graph(path)):
        scores = eigentrace.h(data).centrality
        assert len(scores) == len(keys)
        assert [scores[key] for key in keys] == pytest.approx(want / np.linalg.norm(want))
    chain = eigentrace.pagerank([keys], history=1, alpha=0, teleport={key: k + 1 for k, key in enumerate(keys)})
    assert list(chain.centrality) == keys[::-1]


def test_forms_of_one_tensor():
    array = np.random.default_rng(1).random((3, 3, 3)).round(1)
    indices, values = np.argwhere(array), array[array > 0]
    for data in (array, np.asfortranarray(array), array.tolist(), (indices, values), (np.nonzero(array), values),
                 (indices.tolist(), values.tolist()), dict(zip(map(tuple, indices), values))):
        r = eigentrace.z(data)
        assert r.labels == [0, 1, 2] and len(r) % 2 == 1
        for eigenvalue, x in zip(r.eigenvalues, r.vectors):
            assert array @ x @ x == pytest.approx(eigenvalue * x)


@pytest.mark.parametrize("kind", [
    scipy.sparse.csr_matrix, scipy.sparse.coo_array, scipy.sparse.dok_matrix, np.float16, np.longdouble, np.complex64, np.uint8,
])
def test_kinds_of_matrix(kind):
    assert eigentrace.h(kind(np.array([[0, 1], [4, 0]]))).centrality == pytest.approx({1: 2 / 5 ** 0.5, 0: 1 / 5 ** 0.5})


def test_unique_entries_of_a_symmetric_tensor():
    unique = {(0, 0, 1): 1.0, (0, 1, 2): 0.5, (2, 2, 2): 2.0}
    whole = {permuted: value for index, value in unique.items() for permuted in itertools.permutations(index)}
    assert eigentrace.z(unique, symmetric=True).eigenvalues == pytest.approx(eigentrace.z(whole).eigenvalues)


def test_graphs_agree_with_networkx():
    graph = nx.grid_2d_graph(3, 4)
    graph.add_edge((0, 0), (0, 0), weight=0.5)
    graph.edges[(1, 1), (1, 2)]["weight"] = 3
    directed = nx.DiGraph([("a", "b"), ("b", "c"), ("c", "a"), ("a", "c"), ("c", "d"), ("d", "a")])
    assert eigentrace.h(graph).centrality == pytest.approx(nx.eigenvector_centrality_numpy(graph, weight="weight"))
    assert eigentrace.h(graph, weights="none").centrality == pytest.approx(nx.eigenvector_centrality_numpy(graph))
    assert eigentrace.h(directed).centrality == pytest.approx(nx.eigenvector_centrality_numpy(directed))
    assert eigentrace.h(nx.to_pandas_adjacency(nx.star_graph("cab"))).centrality == pytest.approx({"c": 0.5 ** 0.5, "a": 0.5, "b": 0.5})
    assert eigentrace.h(nx.to_pandas_edgelist(nx.path_graph(3))).eigenvalues == pytest.approx([2 ** 0.5])
    home = {"b": 1, "d": 3}
    want = nx.pagerank(directed, personalization=home, tol=1e-12, max_iter=999)
    assert eigentrace.pagerank(directed, teleport=home).centrality == pytest.approx(want)


def test_a_node_in_no_edge_scores_zero():
    graph = nx.path_graph([5, 3, 9])
    graph.add_node(4)
    r = eigentrace.h(graph, start={3: 1, 4: 1, 5: 1, 9: 2})
    assert r.centrality == pytest.approx({3: 0.5 ** 0.5, 5: 0.5, 9: 0.5, 4: 0})
    assert r.components[0].centrality == pytest.approx({3: 0.5 ** 0.5, 5: 0.5, 9: 0.5})


def test_sequences_are_counted_as_a_table_of_their_transitions():
    # This is longer than one line of the file.
    clicks = random.Random(1).choices(["home", "search", "cart"], [5, 3, 1], k=25_000)
    counts = np.zeros((3, 3, 3))
    for before, last, following in zip(clicks, clicks[1:], clicks[2:]):
        counts[tuple(["home", "search", "cart"].index(page) for page in (following, last, before))] += 1
    want = dict(zip(["home", "search", "cart"], eigentrace.pagerank(counts).vectors[0]))
    table = pd.DataFrame({"before": clicks[:-2], "last": clicks[1:-1], "next": clicks[2:]}).value_counts().reset_index(name="count")
    log = pd.DataFrame({"session": 7, "page": clicks})
    assert eigentrace.pagerank(log, format="sequences", columns=["session", "page"]).centrality == pytest.approx(want, abs=1e-12)
    for data in (clicks, [clicks], {"visitor": clicks}, pd.Series(clicks), np.array(clicks), table):
        assert eigentrace.pagerank(data).centrality == pytest.approx(want, abs=1e-12)


def test_a_path_may_start_with_a_dash(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "-teams.edges").write_text("ann bo cy\ncy di ed\n")
    assert_two_triples(eigentrace.h("-teams.edges"))


def test_square_lists_of_integers_are_not_read_in_silence():
    with pytest.warns(eigentrace.Notice, match="numpy.array"):
        eigentrace.h([[1, 2], [2, 3]])
    with pytest.raises(ValueError, match="numpy.array"):
        eigentrace.h([[1, 1], [1, 0]])
    assert eigentrace.h([[1.0, 1], [1, 0]]).eigenvalues == pytest.approx([(1 + 5 ** 0.5) / 2])
