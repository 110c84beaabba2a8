"""The format of Morphologika: sections in brackets."""

import re

import numpy as np

from compcov.data.readers.landmarks.specimens import Contents, Specimen, coordinate, fault, whole
from compcov.errors import CompcovError

_Lines = list[tuple[int, str]]


def read_morphologika(text: str, source: str) -> Contents:
    sections: dict[str, _Lines] = {}
    current: _Lines = []
    for number, line in enumerate(map(str.strip, text.splitlines()), 1):
        if title := re.fullmatch(r"\[\s*(\w+)\s*\]", line):
            current = sections.setdefault(title[1].lower(), [])
        elif line and not line.startswith("'"):
            current.append((number, line))
    for needed in ("individuals", "landmarks", "dimensions", "rawpoints"):
        if not sections.get(needed):
            raise CompcovError(f"{source} has no [{needed}] section, or it is empty. Add it.")
    n, k, d = (
        whole(sections[name][0][1].split("'")[0].strip(), source, sections[name][0][0], name)
        for name in ("individuals", "landmarks", "dimensions")
    )
    words = _words(sections["rawpoints"])
    if d not in (2, 3) or len(words) != n * k * d or not words:
        problem = (
            f"{n:,} individuals of {k:,} landmarks in {d} dimensions are announced, and there are "
            f"{len(words):,} numbers. Correct one or the other."
        )
        raise fault(source, sections["rawpoints"][0][0], problem)
    points = np.array([coordinate(word, source, line) for line, word in words]).reshape(n, k, d)
    names = [line for _, line in sections.get("names", [])] or [str(i + 1) for i in range(n)]
    labels = _labels(sections, n, source)
    if len(names) != n:
        raise fault(source, sections["names"][0][0], f"{len(names)} names for {n}. Correct them.")
    specimens = [
        Specimen(
            names[i],
            source,
            words[i * k * d][0],
            points[i],
            labels={label: values[i] for label, values in labels.items()},
        )
        for i in range(n)
    ]
    ends = [
        [whole(word, source, line, "a landmark") for word in text.split("'")[0].split()[-2:]]
        for line, text in sections.get("wireframe", [])
    ]
    return Contents(specimens, tuple((pair[0], pair[1]) for pair in ends if len(pair) == 2))


def _words(lines: _Lines) -> _Lines:
    return [(number, word) for number, line in lines for word in line.split("'")[0].split()]


def _labels(sections: dict[str, _Lines], n: int, source: str) -> dict[str, list[str]]:
    titles = [word for _, word in _words(sections.get("labels", []))]
    values = [word for _, line in sections.get("labelvalues", []) for word in line.split()]
    if len(titles) == 1 and len(sections.get("labelvalues", [])) == n:  # it may hold spaces
        values = [line for _, line in sections["labelvalues"]]
    if len(values) != n * len(titles):
        line = (sections.get("labelvalues") or sections["labels"])[0][0]
        problem = f"{len(values)} label values, where {n * len(titles)} are due. Correct them."
        raise fault(source, line, problem)
    labels = {title: values[j :: len(titles)] for j, title in enumerate(titles)}
    if runs := _words(sections.get("groups", [])):
        sizes = [whole(word, source, line, "individuals") for line, word in runs[1::2]]
        if len(runs) % 2 or sum(sizes) != n:
            raise fault(source, runs[0][0], f"the groups' sizes must add up to {n}. Correct them.")
        named = zip(runs[::2], sizes, strict=True)
        labels.setdefault("group", [name for (_, name), size in named for _ in range(size)])
    return labels
