"""Saves small data sets as pandas, NumPy, SciPy, NetworkX, ArviZ and R do, with their default and their common options.

`python write.py RSCRIPT` rewrites `files.json`, which `cargo xtask validate cli` reads. It holds each file's text, and each
data set's answer from those libraries. R needs the package `posterior`.
"""

import io
import itertools
import json
import pathlib
import subprocess
import sys
import tempfile

import arviz
import networkx as nx
import numpy as np
import pandas as pd
import scipy.io
import scipy.sparse

HERE = pathlib.Path(__file__).parent
rng = np.random.default_rng(21)
files, answers, frames = [], {}, {}


def add(data, name, text):
    files.append({"data": data, "name": name, "text": text})


def written(write, mode=io.BytesIO):
    buffer = mode()
    write(buffer)
    text = buffer.getvalue()
    return text if isinstance(text, str) else text.decode()


def by_pandas(data, name, frame, indices=(True, False)):
    for index, (kind, settings) in itertools.product(
        indices, {"": {}, "tabs": {"sep": "\t"}, "decimal comma": {"sep": ";", "decimal": ","}, "quoted": {"quoting": 1}}.items()
    ):
        add(data, f"pandas {name}, index={index} {kind}".strip(), frame.to_csv(index=index, **settings))


def graphs():
    pairs = [(0, 1), (1, 2), (2, 0), (0, 2), (3, 0), (4, 3), (2, 4), (1, 4), (4, 0)]
    weights = [9, 1.5, 2, 1, 4, 2.5, 1, 3, 7]
    for data, nodes, is_weighted in [
        ("links", ["ann", "bob", "cy", "dee", "Zoë"], False),
        ("weighted", ["ann", "bob", "cy", "dee", "Zoë"], True),
        ("numbered", [3, 0, 1, 12, 7], False),
    ]:
        frame = pd.DataFrame([(nodes[i], nodes[j]) for i, j in pairs], columns=["source", "target"])
        frames[data] = frame = frame.assign(weight=weights) if is_weighted else frame
        graph = nx.from_pandas_edgelist(frame, edge_attr="weight" if is_weighted else None, create_using=nx.DiGraph)
        answers[data] = {"command": "pagerank", "ranks": {str(k): v for k, v in nx.pagerank(graph, tol=1e-14, max_iter=999).items()}}
        by_pandas(data, "edges", frame)
        by_pandas(data, "other names", frame.set_axis(["payer", "payee", "amount"][: frame.shape[1]], axis=1), indices=[True])
        add(data, "pandas header=False", frame.to_csv(index=False, header=False))
        add(data, "pandas index, header=False", frame.to_csv(header=False))
        add(data, "pandas numbered columns", pd.DataFrame(frame.values).to_csv())
        add(data, "pandas saved twice", pd.read_csv(io.StringIO(frame.to_csv())).to_csv())
        add(data, "pandas shuffled", frame.sample(frac=1, random_state=1).to_csv())
        add(data, "pandas appended", frame[:4].to_csv() + frame[4:].to_csv())
        add(data, "pandas to_string", frame.to_string())
        add(data, "pandas adjacency", nx.to_pandas_adjacency(graph).to_csv())
        add(data, "NetworkX write_edgelist", written(lambda file: nx.write_edgelist(graph, file)))
        add(data, "NetworkX with commas", written(lambda file: nx.write_edgelist(graph, file, delimiter=",")))
        add(data, "NetworkX write_weighted_edgelist", written(lambda file: nx.write_weighted_edgelist(graph, file)))
        if is_weighted:
            nx.set_edge_attributes(graph, "red, dark", "colour")
            add(data, "NetworkX with two attributes", written(lambda file: nx.write_edgelist(graph, file)))
            add(data, "NetworkX to_pandas_edgelist", nx.to_pandas_edgelist(graph).sort_index(axis=1).to_csv())
            add(data, "pandas groupby", frame.groupby(["source", "target"])["weight"].sum().rename(None).to_csv())
        else:
            add(data, "NetworkX write_adjlist", written(lambda file: nx.write_adjlist(graph, file)).replace(" ".join(sys.argv), "write.py"))


def stationary(matrix):
    values, vectors = np.linalg.eig(matrix.div(matrix.sum(axis=1), axis=0).T)
    vector = vectors[:, np.argmax(values.real)].real
    return dict(zip(matrix.index, vector / vector.sum()))


def chains():
    states = ["dry", "light rain", "storm"]
    matrix = pd.DataFrame([[0.7, 0.25, 0.05], [0.3, 0.5, 0.2], [0, 0.6, 0.4]], states, states)
    answers["probabilities"] = {"command": "chain", "stationary": stationary(matrix)}
    frames["probabilities"] = matrix.reset_index()
    by_pandas("probabilities", "matrix", matrix)
    by_pandas("probabilities", "stack", matrix.stack(), indices=[True])
    by_pandas("probabilities", "melt", matrix.rename_axis("from").reset_index().melt("from", var_name="to"))
    add("probabilities", "pandas default index", matrix.reset_index(drop=True).to_csv())
    add("probabilities", "pandas reset_index", matrix.reset_index().to_csv())
    add("probabilities", "pandas sorted columns", matrix.iloc[:, ::-1].to_csv())
    answers["unnamed"] = {"command": "chain", "stationary": dict(zip("123", stationary(matrix).values()))}
    add("unnamed", "NumPy savetxt", written(lambda file: np.savetxt(file, matrix)))
    add("unnamed", "SciPy mmwrite, dense", written(lambda file: scipy.io.mmwrite(file, matrix.values)))
    add("unnamed", "SciPy mmwrite, sparse", written(lambda file: scipy.io.mmwrite(file, scipy.sparse.coo_array(matrix.values))))

    days = [0]
    while len(days) < 40:
        days.append(rng.choice(3, p=matrix.iloc[days[-1]]))
    weather = pd.Series([states[day] for day in days], name="weather")
    counts = pd.crosstab(weather[:-1].values, weather[1:].values)
    answers["counts"] = {"command": "chain --counts", "stationary": stationary(counts)}
    answers["sequence"] = {"command": "chain --sequence --column weather", "stationary": stationary(counts)}
    frames["sequence"] = weather.to_frame()
    by_pandas("counts", "crosstab", counts, indices=[True])
    by_pandas("counts", "margins", pd.crosstab(weather[:-1].values, weather[1:].values, margins=True), indices=[True])
    add("counts", "pandas value_counts", pd.DataFrame({"a": weather[:-1].values, "b": weather[1:].values}).value_counts().to_csv())
    add("counts", "pandas pairs", pd.DataFrame({"from": weather[:-1].values, "to": weather[1:].values}).to_csv())
    by_pandas("sequence", "series", weather)
    add("sequence", "pandas with dates", weather.set_axis(pd.date_range("2020-01-01", periods=40)).to_csv())


def draws():
    values = {"mu": rng.normal(size=(2, 12)).round(4), "theta": (rng.normal(size=(2, 12, 2)) + [5, 10]).round(4)}
    columns = {"mu": values["mu"], "theta[0]": values["theta"][..., 0], "theta[1]": values["theta"][..., 1]}
    summary = [[x.mean(), float(arviz.rhat(x))] for x in columns.values()]
    answers["draws"] = {"command": "diagnose", "shape": [2, 12], "means_and_r_hats": summary}
    answers["mu"] = {"command": "diagnose", "shape": [2, 12], "means_and_r_hats": summary[:1]}
    index = pd.MultiIndex.from_product([range(2), range(12)], names=["chain", "draw"])
    frames["draws"] = wide = pd.DataFrame({name: x.ravel() for name, x in columns.items()}, index).reset_index()
    by_pandas("draws", "wide", wide)
    by_pandas("draws", "melt", wide.melt(["chain", "draw"]))
    add("draws", "pandas stack", wide.set_index(["chain", "draw"]).stack().to_csv())
    add("draws", "pandas named chains", wide.assign(chain=wide["chain"].map({0: "A", 1: "B"})).drop(columns="draw").to_csv())
    add("draws", "pandas sorted by mu", wide.sort_values("mu").to_csv())
    add("draws", "pandas concat", pd.concat([part[list(columns)].reset_index(drop=True) for _, part in wide.groupby("chain")]).to_csv())
    for name, settings in {
        "plain": {},
        "named coordinates": {"coords": {"school": ["Choate", "St. Paul's"]}, "dims": {"theta": ["school"]}},
        "numbered coordinates": {"coords": {"year": [2019, 2020]}, "dims": {"theta": ["year"]}},
    }.items():
        posterior = arviz.dict_to_dataset(values, **settings)
        add("draws", f"ArviZ to_dataframe, {name}", posterior.to_dataframe().to_csv())
        add("draws", f"ArviZ reset_index, {name}", posterior.to_dataframe().reset_index().to_csv())
    add("mu", "ArviZ, one variable", posterior["mu"].to_dataframe().to_csv())
    by_pandas("mu", "a column for each chain", pd.DataFrame(values["mu"].T))
    add("mu", "NumPy savetxt", written(lambda file: np.savetxt(file, values["mu"].T)))
    add("mu", "NumPy savetxt with a header", written(lambda file: np.savetxt(file, values["mu"].T, delimiter=",", header="chain1,chain2")))


def cities():
    frames["cities"] = frame = pd.DataFrame({"name": ["New York", "Reno", "Ojai", "San Luis Obispo", "Salem", "Bend"]})
    frame[["x", "y"]] = points = rng.uniform(-9, 9, (6, 2)).round(2)
    distances = np.linalg.norm(points[:, None] - points, axis=2)
    best = min(distances[tour, np.roll(tour, 1)].sum() for tour in itertools.permutations(range(6)))
    answers["cities"] = {"command": "tsp --seed 1 --moves 3000", "length": best}
    by_pandas("cities", "points", frame)
    by_pandas("cities", "array", pd.DataFrame(points))
    by_pandas("cities", "distances", pd.DataFrame(distances, frame["name"], frame["name"]), indices=[True])
    by_pandas("cities", "unnamed distances", pd.DataFrame(distances))
    add("cities", "pandas triangle", pd.DataFrame(distances, frame["name"], frame["name"]).where(np.tri(6, dtype=bool)).to_csv())
    add("cities", "pandas pairs", pd.DataFrame(distances, list(frame["name"]), list(frame["name"])).stack().to_csv())
    add("cities", "NumPy savetxt, points", written(lambda file: np.savetxt(file, points, header="x y")))
    add("cities", "NumPy savetxt, distances", written(lambda file: np.savetxt(file, distances)))


def by_r(program):
    with tempfile.TemporaryDirectory() as name:
        folder = pathlib.Path(name)
        (folder / "out").mkdir()
        for data, frame in frames.items():
            frame.to_csv(folder / f"{data}.csv", index=False)
        subprocess.run([program, HERE.resolve() / "write.R"], cwd=folder, check=True, env={"LANG": "C.UTF-8", "PATH": "/usr/bin:/bin"})
        for path in sorted((folder / "out").iterdir()):
            data, name = path.name.split(".", 1)
            add(data, f"R {name}", path.read_text())


for part in graphs, chains, draws, cities:
    part()
by_r(sys.argv[1])
lines = ",\n".join(json.dumps(file, ensure_ascii=False) for file in files)
(HERE / "files.json").write_text(f'{{"answers": {json.dumps(answers, ensure_ascii=False)},\n"files": [\n{lines}\n]}}\n')
