//! Toy technologies: a load goes on a shelf, and shelves go on posts.

use perspect_sdk::prelude::*;
use serde::Deserialize;

fn number(feature: &Feature, path: &str) -> f64 {
    feature.get(path).and_then(Value::as_f64).unwrap_or(0.0)
}

fn put(feature: &mut Feature, component: &str, name: &str, value: impl Into<Value>) {
    feature
        .components
        .entry(component.into())
        .or_default()
        .attributes
        .insert(name.into(), value.into());
}

macro_rules! technology {
    ($name:ident, $decides:literal, $needs:literal, |$entity:pat_param, $context:pat_param, $parts:pat_param| $body:expr) => {
        /// A toy.
        #[derive(Deserialize, Params)]
        struct $name {}

        impl Technology for $name {
            const DECIDES: &'static str = $decides;
            const PREREQUISITES: &'static str = $needs;

            fn apply(
                &self,
                $entity: &mut Feature,
                $context: &Context,
                $parts: &mut Output,
            ) -> Result<Verdict> {
                $body
            }
        }
    };
}

technology!(Wood, "toy-material", "Shelf", |_, _, _| Ok(Verdict::applies("always")));

technology!(Glass, "toy-material", "Shelf", |shelf, _, _| match number(shelf, "toy-needs.books") {
    books @ ..=10.0 => Ok(Verdict::applies(format!("{books} books are at most 10"))),
    books => Ok(Verdict::does_not_apply(format!("{books} books are over 10"))),
});

technology!(Plank, "toy-board", "wood or glass", |shelf, context, _| {
    let books = number(shelf, "toy-needs.books");
    let thickness =
        context.governing.map_or(books / 1000.0, |member| number(member, "toy-board.thickness"));
    put(shelf, "toy-board", "thickness", Length(thickness));
    put(shelf, "toy-figures", "price", thickness * 1000.0);
    Ok(Verdict::applies("always").meeting(&["books"]).with_demand(books))
});

technology!(Slats, "toy-board", "wood", |shelf, _, parts| {
    (0..3).for_each(|slat| {
        parts.add(slat, Feature { name: format!("{}-{slat}", shelf.name), ..Feature::default() })
    });
    put(shelf, "toy-figures", "price", 3.0);
    Ok(Verdict::applies("always"))
});

technology!(Dowel, "toy-post", "Post", |post, context, _| {
    let carried =
        context.entities.iter().map(|above| number(above, "toy-figures.price")).sum::<f64>();
    put(post, "toy-post", "carried", carried);
    Ok(Verdict::applies("always").meeting(&["books"]))
});

technology!(Sloppy, "toy-board", "Crooked", |shelf, _, _| {
    put(shelf, "toy-board", "thickness", "thin");
    Ok(Verdict::applies("always"))
});

perspect_sdk::plugin!(Wood, Glass, Plank, Slats, Dowel, Sloppy; composites = [r#"
[components]
toy-needs = { aspect = "functional", attributes.books.type = "count" }
toy-thing.attributes.thickness.unit = "m"
toy-board.extends = "toy-thing"
toy-figures = { aspect = "evaluation", attributes.price.total = "sum" }

[classes]
Bookshelf = "Shelf"
Spicerack = "Shelf"

[roles.carries]
inverse = "rests-on"
target_first = true
"#]);
