"""The tables of the chain ladder and of Scheel's valuation."""

from pages import ROOT, printed, table

# Reserve, Mack's error and the one-year error.
CHAIN_LADDER = {
    "raa": (52_135.23, 26_909.01, 25_181.95),
    "genins": (18_680_855.61, 2_447_094.86, 1_778_967.66),
    "mw2008": (2_237_826.11, 108_401.39, 81_080.55),
}


def chain_ladder(binary: str) -> str:
    rows = []
    for name, known in CHAIN_LADDER.items():
        found = printed(binary, "reserve", str(ROOT / "examples" / "triangles" / f"{name}.csv"))
        ours = [
            found["triangles"][0][key] for key in ["reserve", "std_error", "one_year_std_error"]
        ]
        gap = max(abs(a - b) for a, b in zip(ours, known, strict=True))
        rows.append([f"`{name}.csv`", *(f"{figure:,.2f}" for figure in ours), f"{gap:.2f}"])
    return table(["Triangle", "Reserve", "Mack", "One year", "Largest gap"], rows)


def scheel(binary: str) -> str:
    found = printed(binary, "runoff", "example:scheel", "--asset-confidence=0.8")
    first, apart = found["periods"][0], found["without_correlation"]["periods"][0]
    figures = [
        ("Mean of all payments, at the end of year 1", 1_798_921, first["present_value"]["mean"]),
        ("Their deviation", 91_557, first["present_value"]["std_dev"]),
        ("Target sufficiency level", 1_683_785, first["target"]),
        ("Minimum sufficiency level", 1_591_549, first["minimum_sufficiency_level"]),
        ("… without correlation", 1_586_858, apart["minimum_sufficiency_level"]),
        ("Excess assets", 3_940_605, found["excess"]),
        ("Expected releases, discounted", 297_109, found["expected_releases"]),
    ]
    rows = [
        [name, f"{published:,}", f"{ours['value']:,.0f} ± {ours['std_error']:,.0f}"]
        for name, published, ours in figures
    ]
    return table(["Figure", "Published", "Tailrace"], rows)


def tables(binary: str) -> dict[str, str]:
    return {"chain-ladder": chain_ladder(binary), "scheel": scheel(binary)}
