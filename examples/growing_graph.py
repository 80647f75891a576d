"""Serve a simulated graph that grows day by day: forecast each newcomer, and update each night."""

import networkx as nx

import nx_mc

FIRST = 176  # members on the first day
EACH_DAY = 8

truth = nx.planted_partition_graph(4, 50, 0.4, 0.02, seed=0)
arrivals = sorted(truth, key=lambda member: member % 50)
G = truth.subgraph(arrivals[:FIRST]).copy()
first_fit = nx_mc.fit(G, draws=0)

for day, start in enumerate(range(FIRST, len(truth), EACH_DAY), 1):
    forecaster = nx_mc.fit_forecaster(G)  # which uses the stored fit
    newcomers = arrivals[start : start + EACH_DAY]
    hits = 0
    for member in newcomers:
        # Each newcomer names three friends, and is at once offered five more.
        friends = [friend for friend in truth[member] if friend in G][:3]
        forecast = forecaster.forecast([member], links=[(member, friend) for friend in friends])
        hits += sum(truth.has_edge(member, offer) for offer, _ in forecast.recommend(5)[member])

    # By night, all their links are known. The update keeps the dimension and the axes.
    G.add_edges_from(truth.subgraph([*G, *newcomers]).edges)
    model = nx_mc.update(G)
    print(f"Day {day}: {hits} of {5 * EACH_DAY} offers were right; {model.dim} dimensions.")

print(f"The first fit had {first_fit.dim} dimensions too.")
