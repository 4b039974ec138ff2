"""Read a CSV file with pandas, and do nothing else: python with_pandas.py FILE"""

import json
import sys
import time

import pandas as pd

if __name__ == "__main__":
    started = time.perf_counter()
    pd.read_csv(sys.argv[1])
    print(json.dumps({"timings": {"read": time.perf_counter() - started}}))
