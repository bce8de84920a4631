import re
from pathlib import Path

from training.corpus.credits import credit_cells
from training.corpus.manifest import MANIFEST, read_manifest

PARTS = read_manifest().parts
PAGE = (Path(__file__).parents[2] / "docs" / "training-data.md").read_text("utf-8")


def patterns(part):
    return [ingredient.pattern for ingredients in part.outputs.values() for ingredient in ingredients]


def test_the_docs_credit_exactly_what_the_manifest_holds():
    section = PAGE.partition("\n## Sources\n")[2].partition("\n## ")[0]
    assert re.findall(r"^(\|.*\|) [\d.]+ \|$", section, re.MULTILINE) == list(map(credit_cells, PARTS))


def test_every_listed_file_belongs_to_one_part_and_no_two_parts_share_an_output():
    rows = sum(len(path.read_bytes().splitlines()) - 1 for path in MANIFEST.parent.glob("files/*/*.tsv"))
    assert sum(len(patterns(part)) for part in PARTS) == rows
    outputs = [output.lower() for part in PARTS for output in part.outputs]
    assert len(set(outputs)) == len(outputs)


def test_only_the_permitted_mir1k_singers_are_heard():
    permitted = re.search(r"MIR-1K singers other than ([^\n]*)", PAGE)[1]
    parts = [part for part in PARTS if "mir-1k" in patterns(part)[0].lower()]
    heard = {Path(pattern).name.partition("_")[0] for part in parts for pattern in patterns(part)}
    assert heard == set(re.split(", | and ", permitted))
