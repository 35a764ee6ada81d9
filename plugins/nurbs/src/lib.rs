//! NURBS curves and surfaces that remember how they were made.

mod check;
mod replay;

macro_rules! export {
    ($($construction:ty),* $(,)?) => {
        perspect_sdk::plugin!(
            $(nurbs_constructions::Operator<$construction>,)*
            replay::Replay,
            check::CheckConstruction,
        );
    };
}

nurbs_constructions::with_constructions!(export);
