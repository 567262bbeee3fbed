"""The fits in `139e3d6/more_models.pickle`, which that commit stored with the survival of six rows at 20 and 100."""

import numpy as np
import pandas as pd


def shapes(rows):
    y, count = (rows["time"], rows["event"]), np.arange(len(rows))
    age, drug = rows["age"], rows["arm"] == "drug"
    return {
        "array with strata": (np.column_stack([count % 3, age, drug]), y, {"strata": 0}),
        "numbered columns": (pd.DataFrame({101: age, 205: drug}), y, {}),
        "true and false strata": (pd.DataFrame({"age": age, "drug": drug}), y, {"strata": "drug"}),
        "numerals as levels": (pd.DataFrame({"dose": pd.Categorical(np.array(["1.0", "2.50"])[count % 2])}), y, {}),
        "float32 levels": (pd.DataFrame({"age": age, "s": np.float32(count % 2 + 0.1)}), y, {"strata": "s"}),
        "redundant and separated": (pd.DataFrame({"a": age, "b": 2 * age, "c": rows["event"] == 0}), y, {}),
    }
