"""A spread of calls with Numba's bounds checks on, which compiles every kernel once more."""

from tests.test_project import run

CALLS = """
import warnings, networkx as nx, numpy as np, pytest, nx_mc
from nx_mc.network.spectrum import _products

one = np.ones(1, "f")
with pytest.raises(IndexError, match="lanes"):  # a row of 8 numbers is read as 16
    _products(np.arange(2), np.zeros(1, "i"), one, 0, 1, *np.ones((2, 1, 8), "f"))

warnings.simplefilter("ignore")
karate, women = nx.karate_club_graph(), nx.davis_southern_women_graph()
arcs = nx.gnp_random_graph(33, 0.2, 0, directed=True)
twos = nx.Graph(karate.edges)
nx.set_edge_attributes(twos, 2, "weight")
nx_mc.fit(twos, weight="weight", opposites=True)  # whose trajectories diverge
for G in (karate, women, arcs, nx.path_graph(3), nx.complete_graph(17), nx.star_graph(48)):
    for options in ({"draws": 8}, {"sampled": True}, {"method": "ml", "dim": 0}):
        nx_mc.fit(G, store=False, **options).recommend(2)
    nx_mc.missing_links(G, 2, effort="quick")
    list(nx_mc.resource_allocation_index(G))
terms = {"club": nx_mc.Same("club")}
for sampled in (False, True):
    for family in ("poisson", "negative_binomial"):
        options = {"weight": "weight", "family": family, "groups": dict(zip(karate, karate))}
        nx_mc.fit(karate, terms=terms, covariates="club", sampled=sampled, store=False, **options)
nx_mc.fit(arcs, 17, terms={"back": nx_mc.Reciprocity()}, draws=8, store=False)
nx_mc.fit(arcs, 17, sampled=True, store=False)
nx_mc.fit(nx.gnp_random_graph(700, 0.02, 0), opposites=True, effort="quick").recommend(1)
nx_mc.missing_links(karate, 2, covariates="club")
nx_mc.forecast(karate, {"new": {"club": "Officer"}}, "club", effort="quick")
nx_mc.fit_surveys({k: nx_mc.split_edges(women, 0.5, seed=k)[0] for k in range(3)}, draws=8)
list(nx_mc.stochastic_block_model(karate, samples=2))
list(nx_mc.hierarchical_random_graph(karate, samples=2))
print("in bounds")
"""


def test_no_kernel_reads_or_writes_out_of_bounds(tmp_path):
    assert run(["-c", CALLS], tmp_path, NUMBA_BOUNDSCHECK="1") == "in bounds\n"
