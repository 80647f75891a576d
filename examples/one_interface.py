"""Four fitted predictors answer in the same way, each to a question of its own."""

import networkx as nx

import nx_mc

G = nx.karate_club_graph()
rounds = {k: nx_mc.split_edges(G, 0.5, seed=k)[0] for k in range(3)}  # simulated surveys

predictors: list[nx_mc.Model | nx_mc.Stacked | nx_mc.Surveys | nx_mc.Forecast] = [
    nx_mc.fit(G, store=False),
    nx_mc.fit_stacked(G),
    nx_mc.fit_surveys(rounds),
    nx_mc.forecast(G, {"newcomer": {"club": "Officer"}}, "club"),
]
for fitted in predictors:
    u, v, _ = fitted.top_links(1)[0]
    score = fitted.scores([(u, v)])[0]
    chance = fitted.probabilities([(u, v)])[0]
    print(f"{type(fitted).__name__}: {u} and {v} score {score:.2f}, with a chance of {chance:.2f}.")
    print(fitted.question)
    print("The best partners of", u, "are", list(dict(fitted.recommend(3, nodes=u)[u])))

# A fitted predictor also serves wherever a function of NetworkX's shape does.
print(nx_mc.top_links(G, 3, predictor=predictors[1]))

for source, target, probability in nx_mc.missing_links(G, 3):
    print(f"{source} and {target} may be linked: {probability:.2f}")
