"""Markdown tables, and their places in the manual."""
import math
import re
from pathlib import Path
from typing import Iterable, NamedTuple, Optional, Sequence


class Target(NamedTuple):
    what: str
    value: float
    least: Optional[float] = None
    most: Optional[float] = None


def figure(value: float) -> str:
    """Three digits, which is more than a timing has."""
    if math.isnan(value):
        return "not measured"
    return f"{value:,.0f}" if abs(value) >= 100 else f"{value:.3g}"


def table(header: Sequence[str], rows: Iterable[Sequence[str]]) -> str:
    head, *body = (f"| {' | '.join(cells)} |\n" for cells in (header, *rows))
    return "".join([head, "|---" * len(header), "|\n", *body])


def goal(target: Target) -> str:
    if target.least is not None:
        return f"at least {target.least:g}" + (": **missed**" * (target.value < target.least))
    if target.most is not None:
        return f"at most {target.most:g}" + (": **missed**" * (target.value > target.most))
    return ""


def target_table(targets: Iterable[Target]) -> str:
    return table(["Figure", "Measured", "Target"],
                 ([target.what, figure(target.value), goal(target)] for target in targets))


def rewrite(pages: Iterable[Path], name: str, text: str) -> None:
    """Replaces what stands between <!-- bench NAME --> and <!-- end -->."""
    marked = re.compile(f"(<!-- bench {name} -->\n).*?(<!-- end -->)", re.DOTALL)
    for page in pages:
        before = page.read_text(encoding="utf-8")
        after = marked.sub(lambda found: f"{found[1]}\n{text}\n{found[2]}", before)
        if after != before:
            page.write_text(after, encoding="utf-8")
