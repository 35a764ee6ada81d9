//! Feature specifications, and activity-based estimates from their features.

mod check;
mod matching;
mod price;
// A rate's conditions are the queries of `select`, whose plugin cannot be linked into another.
#[path = "../../select/src/query/mod.rs"]
mod query;
mod row;
mod totals;

perspect_sdk::plugin!(
    check::CheckRates, matching::MatchRates, price::PriceLines, totals::EstimateTotals;
    composites = [
        include_str!("estimate.toml"),
        include_str!("drywall-features.toml"),
        include_str!("concrete-column-features.toml"),
    ]
);
