import os
from pathlib import Path

import xpadic

# Child processes import the same copy of the package.
os.environ["PYTHONPATH"] = str(Path(xpadic.__file__).parents[1])
