"""Writes sagemath_catalog.json: what SageMath says of each named matroid. It needs `.[sage]`.

python -m tests.server.matroids.sagemath_catalog
"""

import hashlib
import json
from pathlib import Path

from matroid_server.matroids.families.named import TEXTBOOK

FILE = Path(__file__).with_suffix(".json")


def summary(size, bases):
    """Equal only for matroids with the same bases, element by element."""
    bases = sorted(map(sorted, bases))
    digest = hashlib.sha256(json.dumps(bases).encode()).hexdigest()[:16]
    return {"size": size, "rank": len(bases[0]), "bases": len(bases), "digest": digest}


def from_sagemath():
    import sage.all__sagemath_graphs
    import sage.all__sagemath_modules  # noqa: F401
    from sage.matroids import catalog

    makers = {name.lower(): maker for name, maker in vars(catalog).items()}
    for name in TEXTBOOK:
        matroid = makers[name.replace("-", "")]()
        if name.endswith("-dual"):
            # The catalog letters some of its duals differently in every run.
            dual = makers[name.removesuffix("-dual").replace("-", "")]().dual()
            assert dual.is_isomorphic(matroid)
            matroid = dual
        number = sorted(matroid.groundset()).index
        yield name, summary(matroid.size(), [map(number, basis) for basis in matroid.bases()])


if __name__ == "__main__":
    lines = (f"{json.dumps(name)}: {json.dumps(facts)}" for name, facts in from_sagemath())
    FILE.write_text("{\n" + ",\n".join(lines) + "\n}\n")
