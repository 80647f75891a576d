"""Fit a graph of each kind, list its likeliest missing links, and write a report on one."""

import networkx as nx

import nx_mc

graphs = {
    "Les Misérables (undirected)": nx.les_miserables_graph(),
    "Davis's Southern women (bipartite)": nx.davis_southern_women_graph(),
    "A simulated directed graph": nx_mc.matching_centrality_graph(80, kind="directed"),
}

for name, G in graphs.items():
    model = nx_mc.fit(G)
    print(f"== {name}\n{model}\n")

    node = max(G, key=G.degree)
    print(f"Traits stored on {node}:")
    for key, value in G.nodes[node].items():
        if key.startswith("mc_") and not key.startswith("mc_fit_"):
            print(f"  {key} = {value:.2f}")

    found = nx_mc.missing_links(G, 3)
    print(f"Likeliest missing links, of about {found.expected_missing:.0f}:")
    for record in found.records:
        print("  {source} - {target}: a chance of {probability:.2f}".format(**record))
    print()

page = nx_mc.report(nx.les_miserables_graph(), "report.html", title="Les Misérables")
print(f"Open {page.resolve()} in a browser.")
