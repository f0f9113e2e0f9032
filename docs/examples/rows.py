"""Fetches a study's TSQM rows as a data frame, and prints the mean of a score by arm."""

import os
import warnings

import pandas as pd
import requests

API, TOKEN = os.environ["EPRO_API"], os.environ["EPRO_TOKEN"]


def fetch(path: str, **query: str) -> pd.DataFrame:
    items, query = [], query | {"limit": "500"}
    while True:
        reply = requests.get(API + path, query, headers={"Authorization": f"Bearer {TOKEN}"}, timeout=60)
        if not reply.ok:
            raise RuntimeError(reply.text)
        page = reply.json()
        for each in page["warnings"]:
            warnings.warn(f"{each['field']}: {each['message']}", stacklevel=2)
        items += page["items"]
        if page["next_cursor"] is None:
            return pd.DataFrame(items, columns=page.get("columns"))
        query["cursor"] = page["next_cursor"]


rows = fetch("/rows", instrument="tsqm", timepoint="baseline")
codebook = fetch("/codebook", instrument="tsqm").set_index("variable")
print(codebook.label["effectiveness"])
print(rows.groupby("arm").effectiveness.mean().round(1).to_csv())
