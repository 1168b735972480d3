"""Writes the simulated ratings, baskets and sentences that recommend.ts reads: recommend-data.py FOLDER"""

import sys

import numpy as np
import pyarrow as pa
import pyarrow.parquet as pq

folder = sys.argv[1]
generator = np.random.default_rng(0)


def write(name, **columns):
    pq.write_table(pa.table(columns), f"{folder}/part-{name}.parquet", row_group_size=131_072)


def zipf(size, shift):
    weights = 1 / (np.arange(size) + shift)
    return weights / weights.sum()


def lists(lengths, names, codes):
    return pa.ListArray.from_arrays(np.append(0, np.cumsum(lengths)), pa.array(names).take(codes))


def ratings(users=6_000, items=4_000, learned=1_000_000, held_out=100_000):
    """Stars from five hidden tastes and noise, in the shape of MovieLens 1M."""
    draws = 2 * learned
    cells = generator.choice(users, draws, p=zipf(users, 300)) * items + generator.choice(items, draws, p=zipf(items, 100))
    user, item = np.divmod(generator.permutation(np.unique(cells))[: learned + held_out], items)
    tastes, traits = generator.normal(0, 0.65, (users, 5)), generator.normal(0, 0.65, (items, 5))
    stars = np.clip(np.round(3.4 + (tastes[user] * traits[item]).sum(1) + generator.normal(0, 0.5, len(user))), 1, 5)
    for name, rows in ("ratings", slice(learned)), ("held-out", slice(learned, None)):
        write(name, user=user[rows].astype("int32"), item=item[rows].astype("int32"), rating=stars[rows])


def baskets(count=30_000, products=2_000, habits=500):
    """Each basket has most of two habits, which are sets of six products, and three products more."""
    members = generator.choice(products, (habits, 6), p=zipf(products, 50))
    usual = members[generator.choice(habits, (count, 2), p=zipf(habits, 20))].reshape(count, -1)
    usual[generator.random(usual.shape) < 0.25] = -1
    bought = np.sort(np.hstack([usual, generator.choice(products, (count, 3), p=zipf(products, 50))]))
    is_kept = np.diff(bought, prepend=-1) > 0
    write("baskets", items=lists(is_kept.sum(1), [f"product {at}" for at in range(products)], bought[is_kept]))


def sentences(count=50_000, length=20, words=10_000, topics=100):
    """Word w is of the topic w % 100. Half of a sentence's words are of its topic, and the others are any."""
    anywhere = generator.choice(words, (count, length), p=zipf(words, 3))
    of_topic = generator.choice(words // topics, (count, length), p=zipf(words // topics, 3)) * topics
    drawn = np.where(generator.random((count, length)) < 0.5, anywhere, of_topic + generator.integers(topics, size=(count, 1)))
    write("sentences", words=lists(np.full(count, length), [f"w{at}" for at in range(words)], drawn.ravel()))


ratings()
baskets()
sentences()
